import { readFileSync } from "node:fs";
import fengari from "fengari";
import { parse } from "yaml";
import { packagePath } from "../../cli/package-path.ts";
import { GROUP } from "../../hooks/api/group.ts";
import type { Json } from "../harness/connection.ts";

const { lua, lauxlib, lualib, to_luastring: bytes } = fengari;

const { data } = parse(readFileSync(packagePath("manifests/components/argocd/argocd-cm.yaml"), "utf8"));

// What Argo CD opens. Its `os` comes only through require.
const LIBRARIES = { _G: lualib.luaopen_base, package: lualib.luaopen_package, table: lualib.luaopen_table };

const ZONE_SECONDS = 9 * 3600;

/** Argo CD's `os`, on a machine that is not on UTC. Given a time, its `date` ignores the "!" that asks for UTC. */
const clock = (now: number) => ({
  time: (t) => (t ? Date.UTC(t.year, t.month - 1, t.day, t.hour, t.min, t.sec) / 1000 - ZONE_SECONDS : now),
  date: (format, at) => {
    const zone = format.startsWith("!") && at === undefined ? 0 : ZONE_SECONDS;
    const digits = new Date(((at ?? now) + zone) * 1000).toISOString().split(/\D/);
    if (!format.endsWith("*t"))
      return format.replace("!", "").replace(/%(.)/g, (_, code) => digits["YmdHMS".indexOf(code)]);
    return Object.fromEntries(
      ["year", "month", "day", "hour", "min", "sec"].map((name, i) => [name, Number(digits[i])]),
    );
  },
});

function push(state, value) {
  if (typeof value === "string") return lua.lua_pushstring(state, bytes(value));
  if (typeof value === "number") return lua.lua_pushnumber(state, value);
  if (typeof value === "boolean") return lua.lua_pushboolean(state, value);
  if (typeof value === "function") {
    return lua.lua_pushcfunction(state, (caller) => {
      const args = Array.from({ length: lua.lua_gettop(caller) }, () => pop(caller)).reverse();
      push(caller, value(...args));
      return 1;
    });
  }
  if (value == null) return lua.lua_pushnil(state);
  lauxlib.luaL_checkstack(state, 3, null);
  lua.lua_newtable(state);
  for (const [key, item] of Object.entries(value)) {
    push(state, Array.isArray(value) ? Number(key) + 1 : key);
    push(state, item);
    lua.lua_settable(state, -3);
  }
}

/** An empty table may be a list or a map, so Argo CD asks the object that went in. */
function pop(state, original?) {
  const type = lua.lua_type(state, -1);
  let value: Json;
  if (type === lua.LUA_TSTRING) value = lua.lua_tojsstring(state, -1);
  if (type === lua.LUA_TNUMBER) value = lua.lua_tonumber(state, -1);
  if (type === lua.LUA_TBOOLEAN) value = lua.lua_toboolean(state, -1);
  if (type === lua.LUA_TTABLE) {
    value = Array.isArray(original) ? [] : {};
    lauxlib.luaL_checkstack(state, 3, null);
    for (lua.lua_pushnil(state); lua.lua_next(state, -2); ) {
      const key = Array.isArray(value) ? lua.lua_tonumber(state, -2) - 1 : lua.lua_tojsstring(state, -2);
      value[key] = pop(state, original?.[key]);
    }
  }
  lua.lua_pop(state, 1);
  return value;
}

export function runLua(script: string, object, now: Date) {
  const state = lauxlib.luaL_newstate();
  for (const [name, open] of Object.entries(LIBRARIES)) lauxlib.luaL_requiref(state, bytes(name), open, true);
  for (const [name, value] of Object.entries({ obj: object, os: clock(Math.floor(now.getTime() / 1000)) })) {
    push(state, value);
    lua.lua_setglobal(state, bytes(name));
  }
  for (const source of ["package.loaded.os, os = os, nil", script]) {
    if (lauxlib.luaL_dostring(state, bytes(source))) throw new Error(lua.lua_tojsstring(state, -1));
  }
  return pop(state, object);
}

const setting = (what, { kind }) => data[`resource.customizations.${what}.${GROUP}_${kind}`];

export const healthOf = (object, now = new Date()) => runLua(setting("health", object), object, now);

/** The actions that Argo CD offers for an object, each with the object as it would leave it. */
export function actionsOn(object, now = new Date()) {
  const actions = parse(setting("actions", object) ?? "");
  if (!actions) return {};
  const offered = Object.entries(runLua(actions["discovery.lua"], object, now)).filter(([, { disabled }]) => !disabled);
  const scriptOf = (wanted) => actions.definitions.find(({ name }) => name === wanted)["action.lua"];
  return Object.fromEntries(offered.map(([name]) => [name, runLua(scriptOf(name), object, now)]));
}
