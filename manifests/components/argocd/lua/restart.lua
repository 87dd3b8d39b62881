local os = require("os")
obj.metadata.annotations = obj.metadata.annotations or {}
obj.metadata.annotations["runtime.lokiwager.io/restarted-at"] = os.date("!%Y-%m-%dT%H:%M:%SZ")
return obj
