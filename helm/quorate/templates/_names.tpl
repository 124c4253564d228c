{{- define "quorate.fullname" -}}
{{- $chart := lower .Chart.Name -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name $chart) (contains $chart .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 63 | trimSuffix "-" -}}
{{- end }}

{{- define "quorate.labels" -}}
app.kubernetes.io/name: quorate
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "quorate.metadata" -}}
name: {{ include "quorate.fullname" . | quote }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "quorate.labels" . | nindent 2 }}
{{- end }}

{{/* Marks a pod that holds this release's quorate, for the PodMonitor. A parent chart passes its own context. */}}
{{- define "quorate.podLabels" -}}
quorate/instance: {{ include "quorate.fullname" (.Subcharts.quorate | default .) | quote }}
{{- end }}

{{- define "quorate.gatewayLabels" -}}
{{ include "quorate.podLabels" . }}
app.kubernetes.io/component: gateway
{{- end }}

{{/* The account that discovery's Role is bound to. A parent chart passes its own context. */}}
{{- define "quorate.serviceAccountName" -}}
{{- with .Subcharts.quorate | default . -}}
{{- if .Values.serviceAccount.create -}}
{{- .Values.serviceAccount.name | default (include "quorate.fullname" .) -}}
{{- else -}}
{{- required "serviceAccount.name must name the pod's account when serviceAccount.create is false" .Values.serviceAccount.name -}}
{{- end -}}
{{- end -}}
{{- end }}
