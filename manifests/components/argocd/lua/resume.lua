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
