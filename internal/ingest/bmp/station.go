package bmp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/mrt"
)

// Settings says where a [Station] listens, and to whom.
type Settings struct {
	Place   textfile.Place
	Port    uint16     `yaml:"port,required"`
	Address netip.Addr `yaml:"address"`
	// Routers may connect. BMP has no authentication, so without any the station listens on loopback alone.
	Routers []netip.Addr `yaml:"routers"`
}

// address returns where to listen.
func (s Settings) address() (string, error) {
	host := s.Address
	if len(s.Routers) == 0 {
		if host = cmp.Or(host, netip.AddrFrom4([4]byte{127, 0, 0, 1})); !host.IsLoopback() {
			return "", s.Place.Errorf("anyone who can reach %s could send routes; list the routers' addresses under routers", host)
		}
	}
	if !host.IsValid() {
		return fmt.Sprintf(":%d", s.Port), nil
	}
	return netip.AddrPortFrom(host, s.Port).String(), nil
}

// A Station takes the streams of routers, one connection from each address.
type Station struct {
	routers  []netip.Addr
	listener *net.TCPListener

	mu        sync.Mutex
	connected map[netip.Addr]*net.TCPConn
}

// Listen opens the port. The caller must [Station.Serve] or Close it.
func Listen(ctx context.Context, settings Settings) (*Station, error) {
	address, err := settings.address()
	if err != nil {
		return nil, err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, settings.Place.Errorf("%w; choose another port or address", err)
	}
	return &Station{routers: settings.Routers, listener: listener.(*net.TCPListener), connected: map[netip.Addr]*net.TCPConn{}}, nil
}

// Addr returns where the station listens.
func (s *Station) Addr() net.Addr { return s.listener.Addr() }

// Close stops listening.
func (s *Station) Close() error { return s.listener.Close() }

// Missing returns the listed routers that are not connected, and whether all that is expected is there.
func (s *Station) Missing() (routers []netip.Addr, complete bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	routers = slices.DeleteFunc(slices.Clone(s.routers), func(router netip.Addr) bool { return s.connected[router] != nil })
	return routers, len(routers) == 0 && len(s.connected) > 0
}

// Serve calls use with what each router sends, and tell with what else happens, from a goroutine
// for each, until ctx ends. The router's address is its name. A batch is valid during the call.
func (s *Station) Serve(ctx context.Context, use func(*mrt.Batch), tell func(router netip.Addr, what error)) {
	var readers sync.WaitGroup
	defer readers.Wait()
	defer context.AfterFunc(ctx, func() { s.Close() })()
	for {
		conn, err := s.listener.AcceptTCP()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			tell(netip.IPv4Unspecified(), err)
			_ = retry.Sleep(ctx, time.Second) // it may be out of file descriptors
			continue
		}
		router := conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr().Unmap()
		if len(s.routers) > 0 && !slices.Contains(s.routers, router) {
			conn.Close()
			tell(router, errors.New("it is not listed under routers"))
			continue
		}
		s.replace(router, nil, conn)
		readers.Go(func() {
			defer s.replace(router, conn, nil)
			defer context.AfterFunc(ctx, func() { conn.Close() })()
			r := NewReader(conn)
			r.Name = router.String()
			for b := new(mrt.Batch); r.ReadBatch(b) == nil && ctx.Err() == nil; {
				for _, damage := range b.Damage {
					tell(router, damage.Err)
				}
				use(b)
			}
		})
	}
}

// replace closes a router's connection and notes its next, unless old is set and has been replaced already.
// A router that has restarted connects again before its old connection is known to be dead.
func (s *Station) replace(router netip.Addr, old, next *net.TCPConn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	current := s.connected[router]
	if old != nil && old != current {
		return
	}
	if current != nil {
		current.Close()
	}
	if s.connected[router] = next; next == nil {
		delete(s.connected, router)
	}
}
