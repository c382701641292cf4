# The job file of bgpscope. Check it with: bgpscope nightly --dry-run
#
# Relative paths start at this file. ${NAME} takes a value from the environment,
# which is the place for secrets. To use a setting, remove the "#" before it.

db: bgpscope.db
cache: cache
#cache-limit: 10GiB

# Collectors of RouteViews (route-views2, route-views.linx, ...) and RIPE RIS (rrc00, ...).
collectors: [route-views2]

# Your prefixes and who may announce them. 'bgpscope watch init' writes the file.
#watch: prefixes.yml

# Each of these sharpens the ranking, and is a file or a URL. A URL is downloaded
# again when it has changed. watch, rpki, delegations and pfx2as also take a list.
# {YYYYMM} is this month or, until that is published, the month before.
# CAIDA's files have terms of use: https://www.caida.org/about/legal/aua/
#relationships: https://publicdata.caida.org/datasets/as-relationships/serial-2/{YYYYMM}01.as-rel2.txt.bz2
#orgs: https://publicdata.caida.org/datasets/as-organizations/{YYYYMM}01.as-org2info.jsonl.gz
# If you run a validator, name its export instead.
#rpki: https://console.rpki-client.org/rpki.json
#delegations:
#  - https://ftp.afrinic.net/pub/stats/afrinic/delegated-afrinic-extended-latest
#  - https://ftp.apnic.net/stats/apnic/delegated-apnic-extended-latest
#  - https://ftp.arin.net/pub/stats/arin/delegated-arin-extended-latest
#  - https://ftp.lacnic.net/pub/stats/lacnic/delegated-lacnic-extended-latest
#  - https://ftp.ripe.net/pub/stats/ripencc/delegated-ripencc-extended-latest
# Who owns each prefix, until the first RIB has been scanned.
#pfx2as: routeviews-rv2.pfx2as.gz

# Who is told. Try each with: bgpscope notify test
# Without "only: watched", a destination hears of incidents all over the Internet.
#notify:
#  - {slack: "${SLACK_URL}", only: watched}
#  - {pagerduty: "${PAGERDUTY_KEY}", only: watched, min-severity: high}
#  - {teams: "${TEAMS_URL}", only: watched}
#  - {telegram: "-1001234567890", token: "${TELEGRAM_TOKEN}", only: watched}
#  - {email: noc@example.net, from: bgpscope@example.net, smtp: "mail.example.net:587", username: bgpscope, password: "${SMTP_PASSWORD}", only: watched}
#  - {webhook: "https://example.net/hook", only: watched, min-severity: medium}
#  - {alertmanager: "http://127.0.0.1:9093", only: watched}
#  - {syslog: "udp://127.0.0.1:514", only: watched}
#  - {command: [./open-ticket, --queue, noc], only: watched}

# Where people reach 'bgpscope serve', so that a notice links to its incident.
#web-url: https://bgp.example.net

# A PeeringDB dump, as a file or a URL, so that a notice says whom to call.
#peeringdb: peeringdb.json

# Called after each run that had data and did not fail, so that a monitor notices a job that has stopped.
#heartbeat: "${HEARTBEAT_URL}"

# Prometheus metrics, for node_exporter's textfile collector.
#metrics: bgpscope.prom

# How far back a run goes for nights that it has missed.
#catch-up: 30d

# For how long missing and damaged files are asked for again.
#retry-gaps: 7d

# Delete history and ended incidents older than this. Without it, all is kept.
#keep-history: 400d

# After this long a run stops downloading, and scans and reports what it has.
#deadline: 6h

# Mirrors, laid out as the public archives are.
#archives: {routeviews: "https://archive.routeviews.org", ris: "https://data.ris.ripe.net"}

#downloads: {parallel: 4, timeout: 30s, min-rate: 10KiB, attempts: 4, back-off: 1s}
