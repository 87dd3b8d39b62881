obj.spec.suspend = false
-- An expiry that has not come yet stays.
for _, condition in ipairs((obj.status or {}).conditions or {}) do
  if condition.reason == "Expired" and obj.status.observedGeneration == obj.metadata.generation then
    obj.spec.expiresAt = nil
  end
end
return obj
