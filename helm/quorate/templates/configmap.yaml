apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "quorate.metadata" . | nindent 2 }}
data:
  quorate.yaml: |
    {{- include "quorate.config" . | nindent 4 }}
  {{- range $name, $text := .Values.files }}
  {{ quote $name }}: {{ toJson $text }}
  {{- end }}
