export const MAX_FILE_MEBIBYTES = 16;

/** How many values the aliases of one file may stand for. A few nested aliases can spell billions. */
export const MAX_ALIASED_VALUES = 100_000;

export const MAX_DEPTH = 100;
