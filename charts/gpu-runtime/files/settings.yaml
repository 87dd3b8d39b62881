# Made by `npm run generate` from hooks/server/flags.ts.
stockNamespace:
  variable: GPU_RUNTIME_STOCK_NAMESPACE
grantTimeoutSeconds:
  variable: GPU_RUNTIME_GRANT_TIMEOUT_SECONDS
guardWaitSeconds:
  variable: GPU_RUNTIME_GUARD_WAIT_SECONDS
podIds:
  variable: GPU_RUNTIME_POD_IDS
busyboxImage:
  variable: GPU_RUNTIME_BUSYBOX_IMAGE
  image: docker.io/library/busybox:1.37
accessorImage:
  variable: GPU_RUNTIME_ACCESSOR_IMAGE
  image: docker.io/sigoden/dufs:v0.46.0
sshImage:
  variable: GPU_RUNTIME_SSH_IMAGE
  image: docker.io/linuxserver/openssh-server:10.2_p1-r0-ls229
frpcImage:
  variable: GPU_RUNTIME_FRPC_IMAGE
  image: docker.io/fatedier/frpc:v0.70.1
sshServerAddr:
  variable: GPU_RUNTIME_SSH_SERVER_ADDR
sshConnectHost:
  variable: GPU_RUNTIME_SSH_CONNECT_HOST
sshDomainSuffix:
  variable: GPU_RUNTIME_SSH_DOMAIN_SUFFIX
prometheusUrl:
  variable: GPU_RUNTIME_PROMETHEUS_URL
prometheusTokenFile:
  variable: GPU_RUNTIME_PROMETHEUS_TOKEN_FILE
prometheusCaFile:
  variable: GPU_RUNTIME_PROMETHEUS_CA_FILE
usageQuery:
  variable: GPU_RUNTIME_USAGE_QUERY
usageIntervalSeconds:
  variable: GPU_RUNTIME_USAGE_INTERVAL_SECONDS
usageHistoryHours:
  variable: GPU_RUNTIME_USAGE_HISTORY_HOURS
