# yaml-language-server: $schema=./masterd.schema.json
listen: 127.0.0.1:7160
web: 127.0.0.1:7180
data: /var/lib/icms-masterd

sources:
  - address: 127.0.0.1:7161
  # - { address: 'lon.example.net:7163', user: master, secret: '${LINK_SECRET}', tls: { ca: ca.pem } }

# To listen beyond loopback, say who may connect.
# users:
#   - { name: noc, secret: '${NOC_SECRET}', role: control }
# allow:
#   - { from: 192.0.2.0/24, role: read }

# notify:
#   - { webhook: '${SLACK_URL}', format: slack, severity: CRITICAL }
