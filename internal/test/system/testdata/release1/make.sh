#!/usr/bin/env bash
# Made the invented installation in this folder, with a build of the first
# release (9c480eb):
#
#   data.tar.gz    its data folder
#   backup.tar.gz  what `wavetrail backup` wrote
#   answers.json   tokens, and what that release answered to some requests
#
# upgrade_test.go reads them. They stand for data that users already have, so
# they are never made again with a later build.
#
# Usage: make.sh PROGRAM. It needs curl, jq, node and sqlite3.
set -euo pipefail
program=$(realpath "$1")
out=$(dirname "$(realpath "$0")")
scratch=$(mktemp -d)
cd "$scratch"
trap 'kill $(jobs -p); rm -rf "$scratch"' EXIT
export WAVETRAIL_DATA=data XDG_CONFIG_HOME=$scratch

serve() {
  "$program" serve --offline --listen 127.0.0.1:0 >log 2>&1 &
  server=$!
  until url=$(grep -m1 -o 'http://127.0.0.1:[0-9]*' log); do sleep 0.1; done
}
stop() {
  kill $server
  wait $server
  rm log
}
# call TOKEN METHOD PATH [BODY]
call() {
  curl -sS --fail-with-body ${1:+-H "Authorization: Bearer $1"} -X "$2" "$url$3" ${4:+--data-binary "$4"}
}
# card FROM TO prints those rows of a drive to the north, at one row in ten seconds.
card() {
  jq -nr --argjson from "$1" --argjson to "$2" '
    "timestamp,latitude,longitude,speed_kmh,altitude_m,course_deg,satellites,hdop,fix_quality",
    (range($from; $to) | "\(1749996000 + 10 * . | todate),47.\(100000 + 1800 * .),8.500000,72.00,\(400 + .).5,0.0,8,1.01,1")'
}

# Before any account exists, data belongs to "me".
serve
call "" POST '/api/v1/positions?device=bike' '[{"tst":1749900000.25,"lat":-33.1234567,"lon":-70.7654321,"mood":"très bien"},
  {"tst":1749900060,"lat":-33.124,"lon":-70.766,"speed_kmh":14.5,"altitude_m":-2.5,"course_deg":210,"accuracy":12,"battery_pct":80,"tracker_id":"bk"}]'

echo "correct horse" | "$program" user add ada
echo "battery staple" | "$program" user add bo
ada=$("$program" token add ada --label scripts)
phone=$("$program" token add ada --device phone)
bo=$("$program" token add bo)
call "$ada" PUT '/api/v1/grants?reader=bo&device=car'
call "$bo" PUT '/api/v1/grants?reader=ada'

# Imports 1 and 2 overlap in rows 40 to 59, and row 90 is also posted live.
call "$ada" POST '/api/v1/imports?device=car&name=first.csv&wait=1' "$(card 0 60)"$'\n'
call "$ada" POST '/api/v1/imports?device=car&name=second.csv&wait=1' "$(card 40 100)"$'\n'
call "$ada" POST '/api/v1/positions?device=car' '[{"tst":1749996900,"lat":47.262,"lon":8.5},{"tst":1749997000,"lat":47.28,"lon":8.5}]'
call "$ada" PUT '/api/v1/devices/extra?device=car' '{"plate":"ZZ 1234"}'
call "$ada" PUT '/api/v1/devices/import-options?device=car' '{"timezone":"Europe/Zurich","date_order":"dmy"}'

# Import 3 has 50 rows. The last 30 are deleted, and import 4 of the same file brings them back.
call "$bo" POST '/api/v1/imports?device=van&name=van.csv&wait=1' "$(card 0 50)"$'\n'
call "$bo" DELETE '/api/v1/positions?device=van&from=1749996200&to=1749996500'
call "$bo" POST '/api/v1/imports?device=van&name=van.csv&wait=1' "$(card 0 50)"$'\n'

pixel=iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==
call "$phone" POST /pub '{"_type":"card","name":"Ada","tid":"ad","face":"'$pixel'"}'
call "$phone" POST /pub '{"_type":"waypoint","desc":"garage","lat":47.1,"lon":8.5,"rad":50,"tst":1749990000}'
call "$phone" POST /pub '{"_type":"waypoint","desc":"café","lat":47.28,"lon":8.5,"rad":80,"tst":1749990001}'
call "$phone" POST /pub '{"_type":"transition","event":"leave","desc":"garage","lat":47.1,"lon":8.5,"tst":1749996010}'
call "$phone" POST /pub '{"_type":"location","lat":47.28,"lon":8.5,"tst":1749997010,"tid":"ad","batt":71,"acc":9,"vel":3,"SSID":"attic"}'
call "$ada" PUT '/api/v1/owntracks/settings?device=phone' '{"friends":["bo/van"]}'

trip=$(call "$ada" POST /api/v1/shares '{"device":"car","kind":"trip","start":"2025-06-15T14:01:00Z","hours":24}' | jq -r '.url | split("/")[-1]')
live=$(call "$ada" POST /api/v1/shares '{"device":"phone","kind":"live","hours":24}' | jq -r '.url | split("/")[-1]')

# A feed of one spot.
node -e 'require("net").createServer((client) => {
  client.on("error", () => {}).write("Please enter your call: ");
  client.once("data", () => client.write("DX de W3ZZQ-#:  14025.0  K1ZZQ/P  CW  24 dB  26 WPM  CQ  1405Z\r\n"));
}).listen(0, "127.0.0.1", function () { console.log(`${this.address().port}`); })' >port &
until feed_port=$(grep . port); do sleep 0.1; done
call "$ada" PUT /api/v1/operators/K1ZZQ '{"user":"ada","home_grid":"JN47","devices":["car"]}'
call "$ada" PUT /api/v1/filters/mine '{"dx_call":"K1*","bands":["20m"],"min_snr":5}'
call "$ada" PUT /api/v1/feeds/club '{"host":"127.0.0.1","port":'$feed_port',"callsign":"XX1TST","commands":["set/skimmer"]}'
until call "$ada" GET /spots/filter/mine | grep K1ZZQ; do sleep 0.1; done
# What stays saved names hosts that an offline server does not contact.
call "$ada" PUT /api/v1/feeds/club '{"host":"cluster.invalid","port":7300,"callsign":"XX1TST","commands":["set/skimmer"]}'
call "$ada" PUT /api/v1/alerts/hook '{"filter":"mine","kind":"webhook","url":"https://alerts.invalid/hook","quiet_s":600}'
call "$ada" POST '/api/v1/spots/imports?calls=K1ZZQ&name=day.csv' 'callsign,de_pfx,de_cont,freq,band,dx,dx_pfx,dx_cont,mode,db,date,speed,tx_mode
W3ZZQ,K,NA,7028,40m,K1ZZQ,K,NA,CQ,11,2025-06-15 14:01:00,28,CW
DL9ZZQ,DL,EU,7028.1,40m,K1ZZQ,K,NA,CQ,19,2025-06-15 14:10:00,28,CW
'
stop

# The one change by hand: a link lasts 366 days at most, and these must outlast the test.
sqlite3 data/wavetrail.db "UPDATE pointers SET expires_ms = unixepoch('2099-01-01') * 1000,
  value = CAST(json_set(CAST(value AS TEXT), '\$.expires_at', '2099-01-01T00:00:00Z') AS BLOB)
  WHERE CAST(key AS TEXT) LIKE 'share%'"

# record CALLER PATH [FILTER] keeps an answer, without what the jq filter removes, and
# without the names of towns. Such parts follow from rules, the clock or the network.
record() {
  call "${!1}" GET "$2" | jq -c --arg caller "$1" --arg path "$2" \
    "{\$caller, \$path, answer: (${3:-.} | del(.. | objects | .address, .addr, .locality, .country_code, .cc))}" >>answers
}
anonymous=
serve
record ada /api/v1/accounts
record ada /api/v1/tokens
record ada /api/v1/grants
record bo /api/v1/grants
record ada /api/v1/devices
record bo /api/v1/devices
record ada /api/v1/last
record ada '/api/v1/positions?user=me&device=bike'
record bo '/api/v1/positions?user=ada&device=car'
record ada '/api/v1/positions?user=bo&device=van'
record ada '/api/v1/positions?device=phone'
record ada '/api/v1/devices/extra?device=car'
record ada '/api/v1/devices/import-options?device=car'
record ada /api/v1/imports/1
record ada /api/v1/imports/2
record bo /api/v1/imports
record ada '/api/0/last?user=ada&device=phone'
record ada '/api/v1/regions?device=phone'
record ada '/api/v1/transitions?device=phone'
record ada '/api/v1/owntracks/settings?device=phone'
record ada /api/v1/shares 'del(.[].name)'
record anonymous "/api/v1/shared/$trip" '{kind, expires_at}'
record anonymous "/api/v1/shared/$live"
record ada /api/v1/feeds 'map({name, host, port, callsign, commands})'
record ada /api/v1/filters/mine
record ada /api/v1/alerts/hook
record ada /api/v1/operators/K1ZZQ
record ada /spots/filter/mine
record ada '/api/v1/spots?from=2025&to=2099' 'del(.. | objects | .from, .to)'
stop

jq -s --arg ada "$ada" --arg bo "$bo" --arg phone "$phone" '{tokens: {$ada, $bo, $phone}, requests: .}' -c answers |
  sed 's/{"caller"/\n&/g' >"$out/answers.json"
"$program" check
"$program" backup - >"$out/backup.tar.gz"
tar -czf "$out/data.tar.gz" --owner=0 --group=0 --numeric-owner -C data .
