// Package mrt turns routing archives into routes and back.
//
// [ReadFile] reads a dump by name, compressed or not. Beneath it,
// a [Reader] takes uncompressed MRT (RFC 6396, RFC 8050) or the text of
// "bgpdump -m", and gives one [Event] for each RIB entry, announcement,
// withdrawal and change of state. It allocates nothing per route, and decodes
// attributes only when asked. It uses all that can be read of a damaged file
// and reports the rest as [Damage].
//
// A [Writer] writes events as MRT, and a [Formatter] as bgpdump's text.
package mrt
