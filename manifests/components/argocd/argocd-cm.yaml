# Made by `npm run generate` from the scripts in lua/.
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
data:
  resource.customizations.health.runtime.lokiwager.io_GPUStockPool: |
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
  resource.customizations.health.runtime.lokiwager.io_GPUUnit: |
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
  resource.customizations.health.runtime.lokiwager.io_GPUStorage: |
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
  resource.customizations.actions.runtime.lokiwager.io_GPUUnit: |
    discovery.lua: |
      local status = obj.status or {}
      local stopped = obj.spec.suspend == true or status.phase == "Suspended"
      local finished = false
      for _, condition in ipairs(status.conditions or {}) do
        if condition.reason == "Completed" or condition.reason == "RunFailed" then finished = true end
      end
      return {
        suspend = { disabled = obj.spec.suspend == true or finished },
        resume = { disabled = not stopped },
        restart = { disabled = stopped },
      }
    definitions:
      - name: suspend
        action.lua: |
          obj.spec.suspend = true
          return obj
      - name: resume
        action.lua: |
          local os = require("os")

          local status = obj.status or {}
          local reason
          for _, condition in ipairs(status.conditions or {}) do
            if condition.type == "Ready" and status.observedGeneration == obj.metadata.generation then reason = condition.reason end
          end

          obj.spec.suspend = false
          if reason == "Idle" or reason == "Expired" then
            obj.metadata.annotations = obj.metadata.annotations or {}
            obj.metadata.annotations["runtime.lokiwager.io/restarted-at"] = os.date("!%Y-%m-%dT%H:%M:%SZ")
          end

          -- Expired may also come from maxLifetime, and then a later expiry stays. A script cannot parse the expiry's
          -- time zone, so "later" means later in every zone. Given a time, Argo CD's os.date prints local time.
          local zone = os.time(os.date("*t")) - os.time(os.date("!*t"))
          local latestClock = os.date("%Y-%m-%dT%H:%M:%SZ", os.time() - zone + 14 * 3600)
          if reason == "Expired" and (obj.spec.expiresAt or "") <= latestClock then obj.spec.expiresAt = nil end
          return obj
      - name: restart
        action.lua: |
          local os = require("os")
          obj.metadata.annotations = obj.metadata.annotations or {}
          obj.metadata.annotations["runtime.lokiwager.io/restarted-at"] = os.date("!%Y-%m-%dT%H:%M:%SZ")
          return obj
  resource.customizations.actions.runtime.lokiwager.io_GPUStorage: |
    discovery.lua: |
      local prepare = (obj.status or {}).prepare or {}
      return { recover = { disabled = prepare.phase ~= "Failed" } }
    definitions:
      - name: recover
        action.lua: |
          local os = require("os")
          obj.metadata.annotations = obj.metadata.annotations or {}
          obj.metadata.annotations["runtime.lokiwager.io/storage-recovery-nonce"] = os.date("!%Y-%m-%dT%H:%M:%SZ")
          return obj
