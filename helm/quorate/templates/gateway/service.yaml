{{- if .Values.gateway.enabled }}
apiVersion: v1
kind: Service
metadata:
  {{- include "quorate.metadata" . | nindent 2 }}
  annotations:
    {{- toYaml .Values.gateway.service.annotations | nindent 4 }}
spec:
  type: {{ .Values.gateway.service.type }}
  selector:
    {{- include "quorate.gatewayLabels" . | nindent 4 }}
  ports:
    {{- range $name, $port := omit (include "quorate.ports" . | fromYaml) "admin" }}
    - { name: {{ $name }}, port: {{ $port }}, targetPort: quorate-{{ $name }} }
    {{- end }}
{{- end }}
