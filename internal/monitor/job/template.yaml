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
# again when it has changed. watch, rpki and delegations also take a list.
#relationships: as-rel.txt.bz2
#orgs: as-org2info.jsonl.gz
#rpki: https://validator.example.net/json
#delegations: delegated-ripencc-extended-latest

# Who is told. Try each with: bgpscope notify test
#notify:
#  - {webhook: "https://example.net/hook", min-severity: medium}
#  - {slack: "${SLACK_URL}", min-severity: high}
#  - {email: noc@example.net, from: bgpscope@example.net, smtp: "mail.example.net:587", username: bgpscope, password: "${SMTP_PASSWORD}"}
#  - {alertmanager: "http://127.0.0.1:9093"}
#  - {syslog: "udp://127.0.0.1:514"}

# Called after each run that did not fail, so that a monitor notices a job that has stopped.
#heartbeat: "${HEARTBEAT_URL}"

# Prometheus metrics, for node_exporter's textfile collector.
#metrics: bgpscope.prom

# How far back a run goes for nights that it has missed.
#catch-up: 30d

# For how long missing and damaged files are asked for again.
#retry-gaps: 7d

# Delete history and ended incidents older than this. Without it, all is kept.
#keep-history: 400d

# Mirrors, laid out as the public archives are.
#archives: {routeviews: "https://archive.routeviews.org", ris: "https://data.ris.ripe.net"}

#downloads: {parallel: 4, timeout: 30s, attempts: 4, back-off: 1s}
