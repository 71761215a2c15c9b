apiVersion: 1
providers:
  - name: cracktrack
    type: file
    options: {path: /etc/grafana/dashboards}
