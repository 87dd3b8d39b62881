local prepare = (obj.status or {}).prepare or {}
return { recover = { disabled = prepare.phase ~= "Failed" } }
