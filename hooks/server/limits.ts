export const DEFAULT_PORT = 8080;

/** The request of a pool with 1,000 slots, all taken, is about 20 MiB. */
export const DEFAULT_MAX_BODY_MIB = 128;

/** Metacontroller drops an idle connection after 90 s. Were we to close first, a sync could meet a dying socket. */
export const KEEP_ALIVE_SECONDS = 120;

/** Metacontroller waits this long for a hook by default, so nobody is left to read a later answer. */
export const SHUTDOWN_GRACE_SECONDS = 10;
