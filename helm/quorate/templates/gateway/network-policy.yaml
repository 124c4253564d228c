{{- if and .Values.gateway.enabled .Values.gateway.networkPolicy.enabled }}
{{- $ports := include "quorate.ports" . | fromYaml }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "quorate.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "quorate.gatewayLabels" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    {{- range $name, $port := $ports }}
    {{- /* A rule with an empty `from` would admit everyone. */}}
    {{- with get $.Values.gateway.networkPolicy (ternary "observers" "callers" (eq $name "admin")) }}
    - ports: [{ port: {{ $port }} }]
      from:
        {{- toYaml . | nindent 8 }}
    {{- end }}
    {{- end }}
{{- end }}
