// Package input is the one place that reads files as people save them.
//
// [Decompress] undoes whatever compression a file's first bytes show. [Text]
// turns any common encoding and line ending into UTF-8 with LF, under the size
// limit of a [Format]. Tables and YAML are read on top of that. What cannot be
// read, or could be read in two ways, gives an [Error] that names the file, the
// line, the cause and the cure.
package input
