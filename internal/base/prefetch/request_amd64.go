package prefetch

// request asks for the cache line of each address. A wrong one does no harm.
//
//go:noescape
func request(addresses []uintptr)
