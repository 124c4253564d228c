apiVersion: v2
name: quorate
description: A proxy that turns one request into a quorum call, as a sidecar or a shared gateway
type: application
version: 0.1.0
appVersion: 0.1.0
keywords: [quorum, sidecar, proxy]
