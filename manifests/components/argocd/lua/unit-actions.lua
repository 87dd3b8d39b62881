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
