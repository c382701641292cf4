package yamlfile

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/timetext"
)

// scalarParser returns the function that reads text into v, or nil if v is no scalar.
func scalarParser(v reflect.Value) func(string) error {
	switch target := v.Addr().Interface().(type) {
	case *bgp.ASN:
		return into(target, bgp.ParseASN)
	case *bgp.Community:
		return into(target, bgp.ParseCommunity)
	case *bgp.LargeCommunity:
		return into(target, bgp.ParseLargeCommunity)
	case *netip.Prefix:
		return into(target, bgp.ParsePrefix)
	case *netip.Addr:
		return into(target, parseAddr)
	case *time.Duration:
		return into(target, timetext.ParseSpan)
	case *time.Time:
		return into(target, func(s string) (time.Time, error) { return timetext.ParseTime(s, time.Now()) })
	case encoding.TextUnmarshaler:
		return func(s string) error { return target.UnmarshalText([]byte(s)) }
	}
	switch {
	case v.Kind() == reflect.String:
		return func(s string) error { v.SetString(s); return nil }
	case v.Kind() == reflect.Bool:
		return func(s string) error { return setBool(v, s) }
	case v.CanInt(), v.CanUint():
		return func(s string) error { return setInteger(v, s) }
	case v.CanFloat():
		return func(s string) error {
			n, err := tablefile.ParseNumber(s, false)
			v.SetFloat(n)
			return err
		}
	}
	return nil
}

func into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(s string) (err error) {
		*target, err = parse(s)
		return err
	}
}

func parseAddr(s string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(strings.TrimSpace(s))
	if err != nil {
		return addr, fmt.Errorf("%s is not an IP address; write one such as 192.0.2.1 or 2001:db8::1", textfile.Quote(s))
	}
	return addr, nil
}

func setBool(v reflect.Value, s string) error {
	switch strings.ToLower(s) {
	case "true", "yes", "on":
		v.SetBool(true)
	case "false", "no", "off":
		v.SetBool(false)
	default:
		return fmt.Errorf("%s is neither true nor false", textfile.Quote(s))
	}
	return nil
}

func setInteger(v reflect.Value, s string) error {
	bits := v.Type().Bits()
	if v.CanUint() {
		n, err := strconv.ParseUint(s, 10, bits)
		if v.SetUint(n); err != nil {
			return fmt.Errorf("%s is not a whole number from 0 to %d", textfile.Quote(s), ^uint64(0)>>(64-bits))
		}
		return nil
	}
	n, err := strconv.ParseInt(s, 10, bits)
	if v.SetInt(n); err != nil {
		return fmt.Errorf("%s is not a whole number that fits %d bits", textfile.Quote(s), bits)
	}
	return nil
}

var variable = regexp.MustCompile(`\$(\$|\{[A-Za-z_]\w*\}|[A-Za-z_]\w*|\{)`)

// ExpandEnv replaces ${NAME} and $NAME by the environment's values, and $$ by $.
// A variable that is unset or empty is an error. Errors hold no text of s but the variable's name.
func ExpandEnv(s string) (expanded string, err error) {
	expanded = variable.ReplaceAllStringFunc(s, func(match string) string {
		switch match {
		case "$$":
			return "$"
		case "${":
			err = cmp.Or(err, errors.New("a variable is malformed; write ${NAME}, or $$ for a dollar sign"))
			return ""
		}
		name := strings.Trim(match, "${}")
		value := os.Getenv(name)
		if value == "" {
			err = cmp.Or(err, fmt.Errorf("the environment variable %s is not set; set it, or write $$ for a dollar sign", name))
		}
		return value
	})
	return expanded, err
}
