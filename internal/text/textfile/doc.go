// Package textfile reads text files as people save them.
//
// [Text] turns any common compression, encoding and line ending into UTF-8 with
// LF, under the size limit of a [Format]. What cannot be read, or could be read in
// two ways, gives an [Error] that names the file, the line, the cause and the fix.
package textfile
