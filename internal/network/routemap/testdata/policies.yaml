# The policy language, tested in itself.
bounds:
  terms:
    - match: {prefix: [192.0.2.0/24, 10.0.0.0/8 ge 16 le 20, 10.1.0.0/16 ge 30, 172.16.0.0/12 le 13, "::/0 ge 128"]}
      action: reject
  tests:
    - {given: {prefix: 192.0.2.0/24}, expect: reject}
    - {given: {prefix: 192.0.2.0/25}, expect: accept}
    - {given: {prefix: 192.0.2.0/23}, expect: accept}
    - {given: {prefix: 10.0.0.0/15}, expect: accept}
    - {given: {prefix: 10.0.0.0/16}, expect: reject}
    - {given: {prefix: 10.1.0.0/20}, expect: reject} # by the /8, though the /16 is nearer
    - {given: {prefix: 10.1.0.0/21}, expect: accept}
    - {given: {prefix: 10.1.0.0/32}, expect: reject}
    - {given: {prefix: 10.2.0.0/32}, expect: accept}
    - {given: {prefix: 172.16.0.0/12}, expect: reject}
    - {given: {prefix: 172.16.0.0/14}, expect: accept}
    - {given: {prefix: "2001:db8::1/128"}, expect: reject}
    - {given: {prefix: "2001:db8::/127"}, expect: accept}

files:
  terms:
    - {unless: {prefix-file: [customer.json, private.txt], prefix: 203.0.113.0/24}, action: reject}
  tests:
    - {given: {prefix: 192.0.2.0/24}, expect: accept}
    - {given: {prefix: 192.0.2.0/25}, expect: reject}
    - {given: {prefix: 198.18.0.0/15}, expect: accept}
    - {given: {prefix: 198.18.0.0/21}, expect: reject}
    - {given: {prefix: 10.0.0.0/8}, expect: reject}
    - {given: {prefix: 10.9.9.0/24}, expect: accept}
    - {given: {prefix: "2001:db8:1::/48"}, expect: accept}
    - {given: {prefix: 192.168.1.0/24}, expect: accept}
    - {given: {prefix: 203.0.113.0/24}, expect: accept}

empty-lists-match-nothing:
  terms:
    - {match: {prefix-file: nothing.json}, action: reject}
    - {match: {prefix-file: []}, action: reject}
    - {match: {prefix: []}, action: reject}
    - {match: {community: []}, action: reject}
  tests:
    - {given: {prefix: 192.0.2.0/24, communities: "1:1"}, expect: accept}

all-keys-any-value:
  terms:
    - {match: {path: [_174_, ^3356_], role: [peer, provider], rpki: [invalid, not-found]}, action: reject}
  tests:
    - {given: {path: 1 174 2, role: peer, rpki: invalid}, expect: reject}
    - {given: {path: 3356 2, role: provider}, expect: reject}
    - {given: {path: 1 3356, role: peer}, expect: accept}
    - {given: {path: 1 174 2, role: customer}, expect: accept}
    - {given: {path: 1 174 2, role: peer, rpki: valid}, expect: accept}

sources:
  terms:
    - {match: {role: provider}, unless: {learned-from: self}, action: reject}
  tests:
    - {given: {role: provider, learned-from: self}, expect: accept}
    - {given: {role: provider, learned-from: customer}, expect: reject}
    - {given: {role: peer, learned-from: customer}, expect: accept}

communities:
  terms:
    - {match: {community: ["64500:100-199", "*:666", "64500:1:*", no-export]}, action: reject}
  tests:
    - {given: {communities: ["1:1", "64500:100"]}, expect: reject}
    - {given: {communities: "64500:199"}, expect: reject}
    - {given: {communities: ["64500:99", "64500:200", "64501:100"]}, expect: accept}
    - {given: {communities: blackhole}, expect: reject}
    - {given: {communities: "65535:65281"}, expect: reject}
    - {given: {communities: "64500:1:4000000000"}, expect: reject}
    - {given: {communities: ["64500:1", "64500:100:0"]}, expect: accept}

changes:
  terms:
    - {match: {role: customer}, set: {local-pref: 0, med: 5, prepend: 2}}
    - {match: {role: peer}, set: {med: none, prepend: 1, prepend-as: AS7}}
    - {match: {role: provider}, set: {communities: []}}
    - set: {remove-communities: ["64500:*", "64500:*:*"], add-communities: ["64500:1", "9:9:9"]}
  tests:
    - {given: {role: customer, path: 1 2}, expect: {local-pref: 0, med: 5, path: 1 1 1 2}}
    - {given: {role: customer, path: 1 2, sender: 64500}, expect: {path: 64500 64500 1 2}}
    - {given: {role: peer, path: 1, med: 9, local-pref: 200}, expect: {med: none, local-pref: 200, path: 7 1}}
    - {given: {role: provider, communities: ["1:1", "1:1:1"]}, expect: {communities: ["64500:1", "9:9:9"]}}
    - {given: {communities: ["64500:2", "2:2", "64500:0:0", "9:9:9"]}, expect: {communities: ["2:2", "64500:1", "9:9:9"]}}

order:
  terms:
    - {name: tag, match: {path: _1$}, set: {add-communities: "0:1"}}
    - {name: keep, match: {community: "0:1"}, set: {local-pref: 50}, action: accept}
    - {match: {path: _2$}, action: next-policy}
    - {action: reject}
  tests:
    - {given: {path: 5 1}, expect: {local-pref: 50}} # a term sees the changes of those before it
    - {given: {path: 5 2}, expect: {local-pref: none}}
    - {given: {path: 5 3}, expect: reject}

plain:
  - {set: {med: 1}, action: reject}
