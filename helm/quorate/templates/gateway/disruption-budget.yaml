{{- if and .Values.gateway.enabled .Values.gateway.podDisruptionBudget.enabled }}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "quorate.metadata" . | nindent 2 }}
spec:
  maxUnavailable: {{ toJson .Values.gateway.podDisruptionBudget.maxUnavailable }}
  selector:
    matchLabels:
      {{- include "quorate.gatewayLabels" . | nindent 6 }}
{{- end }}
