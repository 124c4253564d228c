{{- $labels := include "quorate.labels" . | fromYaml }}
{{- $name := include "quorate.fullname" . }}
{{- with .Values.monitoring.podMonitor }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ quote $name }}
  namespace: {{ quote $.Release.Namespace }}
  labels:
    {{- merge dict .labels $labels | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels:
      {{- include "quorate.podLabels" $ | nindent 6 }}
  podMetricsEndpoints:
    {{- $endpoint := dict "port" "quorate-admin" "path" "/metrics" "scheme" (include "quorate.adminScheme" $) }}
    {{- merge dict .endpoint $endpoint | list | toYaml | nindent 4 }}
{{- end }}
{{- end }}
{{- with .Values.monitoring.rules }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ quote $name }}
  namespace: {{ quote $.Release.Namespace }}
  labels:
    {{- merge dict .labels $labels | toYaml | nindent 4 }}
spec:
  {{- $.Files.Get "files/alerts.yaml" | nindent 2 }}
{{- end }}
{{- end }}
{{- with .Values.monitoring.dashboard }}
{{- if .enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ printf "%s-dashboard" $name | quote }}
  namespace: {{ quote $.Release.Namespace }}
  labels:
    {{- merge dict .labels $labels | toYaml | nindent 4 }}
data:
  quorate.json: |
    {{- $.Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}
{{- end }}
