local os = require("os")
obj.metadata.annotations = obj.metadata.annotations or {}
obj.metadata.annotations["runtime.lokiwager.io/storage-recovery-nonce"] = os.date("!%Y-%m-%dT%H:%M:%SZ")
return obj
