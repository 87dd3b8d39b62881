-- Argo CD gives scripts no `string` or `math`, and `os` only through require.
local os = require("os")

-- A sync wave waits for as long as anything is Progressing or Suspended. So nothing is ever
-- Suspended here, and a wait turns Degraded after this many seconds.
local DEADLINE = 1800
local DEADLINE_ANNOTATION = "runtime.lokiwager.io/progress-deadline-seconds"
-- These need a person, unless another object of the same sync cures them.
local SHORT_DEADLINES = { NoSuchSpec = 60, NoSlotFits = 60, QuotaExceeded = 60, ReferenceNotReady = 60 }

local AT_REST = { Ready = true, Empty = true, Suspended = true, Succeeded = true }
local BROKEN_PARTS = { UnitSSHFailed = true, StorageAccessorFailed = true, StorageResizeRefused = true }

local status = obj.status or {}
local ready, broken
for _, condition in ipairs(status.conditions or {}) do
  if condition.type == "Ready" then ready = condition end
  if BROKEN_PARTS[condition.reason] then broken = broken or condition end
end

local function describe(condition)
  return (condition.reason or "Unknown") .. ": " .. (condition.message or "")
end

-- Times from the API server are all UTC in one format, so they compare as text.
local function later(a, b)
  if a == nil or (b ~= nil and b > a) then return b end
  return a
end

local function lastEdit()
  local time
  for _, entry in ipairs(obj.metadata.managedFields or {}) do
    if entry.subresource ~= "status" then time = later(time, entry.time) end
  end
  return time
end

-- Given a time, Argo CD's os.date prints local time even after a "!".
local function secondsAgo(seconds)
  local zone = os.time(os.date("*t")) - os.time(os.date("!*t"))
  return os.date("%Y-%m-%dT%H:%M:%SZ", os.time() - zone - seconds)
end

local function waiting(message, since, seconds)
  local deadline = tonumber((obj.metadata.annotations or {})[DEADLINE_ANNOTATION] or "") or seconds or DEADLINE
  if since ~= nil and since < secondsAgo(deadline) then
    return { status = "Degraded", message = message .. " It has waited since " .. since .. "." }
  end
  return { status = "Progressing", message = message }
end

if ready == nil or status.observedGeneration ~= obj.metadata.generation then
  local since = lastEdit() or (ready == nil and obj.metadata.creationTimestamp or nil)
  return waiting("Waiting for GPU Runtime to see this spec.", since)
end
if status.phase == "Failed" then
  return { status = "Degraded", message = describe(ready) }
end
if not AT_REST[status.phase] then
  local since = later(ready.lastTransitionTime, lastEdit() or status.lastSyncTime)
  return waiting(describe(ready), since, SHORT_DEADLINES[ready.reason])
end
if broken ~= nil and status.phase == "Ready" then
  return { status = "Degraded", message = describe(broken) }
end
return { status = "Healthy", message = describe(ready) }
