//go:build !amd64 || purego

package inflate

var useAssembly = false

func decodeUsual(*codes, []byte, []byte, *cursor) {}
