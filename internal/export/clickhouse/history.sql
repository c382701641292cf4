-- Who originated the chosen prefixes, and when. A row that is stored twice changes
-- no minimum or maximum, so this reads the raw table and needs no FINAL.
--
-- A route is one peer's, under one path ID. It ends at the first row about it after its
-- last with that origin, or at the peer's next reset. $never stands for no end.
SELECT
    prefix,
    origin AS origin_asn,
    toUInt32(min(first_time)) AS first_seen,
    toUInt32(bitShiftRight(max(last_place), 32)) AS last_announced,
    toUInt32(bitShiftRight(max(least(next_place, arrayFirst(p -> p > last_place, arrayPushBack(resets, $never)))), 32)) AS ended
FROM
(
    SELECT
        prefix, peer_ip, peer_asn, origin,
        any(route_first) AS first_time,
        any(route_last) AS last_place,
        min(if(place > route_last, place, $never)) AS next_place
    FROM
    (
        SELECT prefix, peer_ip, peer_asn, ifNull(toInt64(path_id), -1) AS route, $place AS place
        FROM $events
        WHERE $chosen AND multicast = 0
    ) AS later
    ALL INNER JOIN
    (
        SELECT
            prefix, peer_ip, peer_asn, ifNull(toInt64(path_id), -1) AS route, ifNull(origin_asn, 0) AS origin,
            min(time) AS route_first,
            max($place) AS route_last
        FROM $events
        WHERE $chosen AND multicast = 0 AND origin != 0
        GROUP BY prefix, peer_ip, peer_asn, route, origin
    ) AS spans USING (prefix, peer_ip, peer_asn, route)
    GROUP BY prefix, peer_ip, peer_asn, route, origin
) AS routes
ANY LEFT JOIN
(
    SELECT peer_ip, peer_asn, arraySort(groupArray($place)) AS resets
    FROM $resets
    WHERE family = $family
    GROUP BY peer_ip, peer_asn
) AS peers USING (peer_ip, peer_asn)
GROUP BY prefix, origin
FORMAT JSONEachRow
