package routertable

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"net/netip"
	"regexp"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/bgpscope/bgpscope/bgp"
)

const (
	maxDepth = 32
	// maxValueLen bounds what is held at once: one prefix's routes.
	maxValueLen = 16 << 20
)

// walker finds the routes in a document of any size, and decodes one prefix at a time.
type walker struct {
	*parser
	decoder *jsontext.Decoder
	source  *io.LimitedReader
}

// parseJSON passes over the prompts before and after the documents.
func parseJSON(p *parser, text io.Reader) error {
	lines := bufio.NewReader(text)
	for {
		head, err := lines.Peek(1)
		if err != nil {
			return errors.New("there is no JSON document")
		}
		if head[0] == '{' {
			break
		}
		if head[0] == ' ' || head[0] == '\n' {
			_, _ = lines.Discard(1)
		} else {
			_, _ = lines.ReadSlice('\n')
		}
	}
	w := walker{parser: p, source: &io.LimitedReader{R: lines, N: maxValueLen}}
	w.decoder = jsontext.NewDecoder(w.source, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	err := w.walk("", "")
	for err == nil && !w.stopped && w.startsDocument() {
		err = w.walk("", "")
	}
	if w.offset = w.decoder.InputOffset(); w.source.N == 0 {
		return errors.New("a value is longer than 16 MiB")
	} else if _, malformed := errors.AsType[*jsontext.SyntacticError](err); malformed {
		return errors.New("the JSON is cut or malformed")
	}
	return err
}

var nextDocument = regexp.MustCompile(`^\s*\{\s*"`)

// startsDocument tells another document from the "{master:0}" that Junos prints after one.
func (w *walker) startsDocument() bool {
	if w.decoder.PeekKind() != '{' {
		return false
	}
	return nextDocument.Match(w.decoder.UnreadBuffer())
}

// walk reads the value of key, in the object that is the value of parent.
func (w *walker) walk(parent, key string) error {
	w.source.N, w.offset = maxValueLen, w.decoder.InputOffset()
	if w.decoder.StackDepth() > maxDepth {
		return errors.New("it is nested too deeply")
	}
	prefix, notPrefix := netip.ParsePrefix(key)
	switch {
	case parent == "bgpRouteEntries" && notPrefix == nil:
		return decodeInto(w, func(e *eosEntry) error { return e.addTo(w.parser, prefix.Masked()) })
	case notPrefix == nil && w.decoder.PeekKind() == '[' && parent != "":
		return decodeInto(w, func(paths *frrPaths) error { return paths.addTo(w.parser, prefix.Masked()) })
	case notPrefix == nil && parent == "routes":
		return decodeInto(w, func(e *struct{ Paths frrPaths }) error { return e.Paths.addTo(w.parser, prefix.Masked()) })
	case key == "rt" && w.decoder.PeekKind() == '{':
		return decodeInto(w, func(e *junosEntry) error { return e.addTo(w.parser) })
	case key == "table-name":
		return decodeInto(w, func(name *junosText) error { w.setJunosTable(name.String()); return nil })
	case key == "vrfName":
		return decodeInto(w, func(name *string) error { w.setVRF(*name); return nil })
	case key == "localAS", key == "asn":
		return decodeInto(w, func(asn *json.Number) error { w.localAS, _ = bgp.ParseASN(asn.String()); return nil })
	case parent == "vrfs", parent == "routeDistinguishers":
		w.setVRF(key)
	}
	return w.walkMembers(parent, key)
}

func (w *walker) walkMembers(parent, key string) error {
	token, err := w.decoder.ReadToken()
	kind := token.Kind()
	if err != nil || kind != '{' && kind != '[' {
		return err
	}
	for err == nil && !w.stopped && w.decoder.PeekKind() != '}' && w.decoder.PeekKind() != ']' {
		if kind == '[' {
			err = w.walk(parent, key)
		} else if token, err = w.decoder.ReadToken(); err == nil {
			err = w.walk(key, token.String())
		}
	}
	if err == nil && !w.stopped {
		_, err = w.decoder.ReadToken()
	}
	return err
}

// decodeInto hands the next value to use. One that does not fit loses only itself.
func decodeInto[T any](w *walker, use func(*T) error) error {
	value, err := w.decoder.ReadValue()
	if err != nil {
		return err
	}
	var decoded T
	if err = json.Unmarshal(value, &decoded); err == nil {
		err = use(&decoded)
	}
	if err != nil {
		w.loseRoute(err)
	}
	return nil
}

func optional(n *uint32) bgp.Optional[uint32] {
	if n == nil {
		return bgp.Optional[uint32]{}
	}
	return bgp.Some(*n)
}
