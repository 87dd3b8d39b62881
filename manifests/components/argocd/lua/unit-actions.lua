local stopped = obj.spec.suspend == true or (obj.status or {}).phase == "Suspended"
return {
  suspend = { disabled = obj.spec.suspend == true },
  resume = { disabled = not stopped },
  restart = { disabled = stopped },
}
