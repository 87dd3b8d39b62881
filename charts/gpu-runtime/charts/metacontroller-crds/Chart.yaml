apiVersion: v2
name: metacontroller-crds
description: The kinds that Metacontroller watches
version: 0.1.0
