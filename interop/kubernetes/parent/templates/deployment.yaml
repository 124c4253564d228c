apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
spec:
  selector:
    matchLabels: { app: shop }
  template:
    metadata:
      labels:
        app: shop
        {{- include "quorate.podLabels" . | nindent 8 }}
    spec:
      serviceAccountName: {{ include "quorate.serviceAccountName" . }}
      {{- if .Values.quorate.sidecar.native }}
      initContainers:
        {{- include "quorate.sidecar" . | nindent 8 }}
      containers:
      {{- else }}
      containers:
        {{- include "quorate.sidecar" . | nindent 8 }}
      {{- end }}
        - name: shop
          image: shop
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
      volumes:
        {{- include "quorate.volumes" . | nindent 8 }}
