# yaml-language-server: $schema=./cmsd.schema.json
site: ams
listen: 127.0.0.1:7161
data: /var/lib/icms-cmsd

credentials:
  lab: { version: 2c, community: public }
  # core: { version: 3, user: mon, auth: sha256, authKey: '${AUTH_KEY}', priv: aes, privKey: '${PRIV_KEY}' }

defaults:
  credentials: lab
  interval: 30s

traps:
  listen: 0.0.0.0:162

devices:
  - name: gw
    address: 192.0.2.1
  - name: sw1
    address: 192.0.2.7
    parent: gw # while gw is down, sw1 is UNREACHABLE and no problem of its own
  - name: app1
    address: 192.0.2.20
    parent: sw1
    services:
      - { name: web, process: nginx }
      - { name: https, tcp: 443 }

maintenance:
  - { tokens: ams.app1, schedule: '0 3 * * sun', duration: 1h, timezone: Europe/Amsterdam, note: patching }

# For a masterd on another machine: give it a login, and a TLS port to dial.
# users:
#   - { name: master, secret: '${LINK_SECRET}', role: control }
# tls: { listen: 0.0.0.0:7163, cert: cert.pem, key: key.pem }
