package notify

import (
	"cmp"
	"encoding/base64"
	"errors"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// secrets are the strings that no message about a destination may hold.
// Libraries and servers quote what they were given, so their errors are filtered.
type secrets []string

// expand replaces the environment variables in a value, and hides what they hold.
func (s *secrets) expand(value yamlfile.At[string]) (string, error) {
	text, err := yamlfile.ExpandEnv(value.Value)
	os.Expand(value.Value, func(name string) string {
		s.hide(strings.TrimSpace(os.Getenv(name)))
		return ""
	})
	return strings.TrimSpace(text), value.Place.Wrap(err)
}

// credential is expand for a password or token, which must not stand in the file.
func (s *secrets) credential(key string, value yamlfile.At[string]) (string, error) {
	if value.Value != "" && (!strings.HasPrefix(value.Value, "${") || !strings.HasSuffix(value.Value, "}")) {
		return "", value.Place.Errorf(`the %s stands in the file; put it in the environment, and write %[1]s: "${NAME}"`, key)
	}
	text, err := s.expand(value)
	s.hide(base64.StdEncoding.EncodeToString([]byte(text)))
	return text, err
}

// url expands and parses an address of one of the schemes. Its errors do not quote the address.
func (s *secrets) url(value yamlfile.At[string], schemes ...string) (*url.URL, error) {
	text, err := s.expand(value)
	if err != nil {
		return nil, err
	}
	u, err := url.Parse(text)
	if err != nil || !slices.Contains(schemes, u.Scheme) || u.Hostname() == "" && (u.Scheme != "unix" || u.Path == "") {
		return nil, value.Place.Errorf("the address is not a URL; write one that starts with %s://", strings.Join(schemes, ":// or "))
	}
	password, _ := u.User.Password()
	s.hide(text, password, u.RawQuery)
	if u.Scheme != "unix" && len(u.Path) > 1 {
		s.hide(u.Path, u.EscapedPath())
	}
	if !strings.Contains(value.Value, u.Hostname()) {
		s.hide(u.Hostname())
	}
	return u, nil
}

func (s *secrets) hide(texts ...string) {
	*s = slices.DeleteFunc(append(*s, texts...), func(text string) bool { return text == "" })
	slices.SortFunc(*s, func(a, b string) int { return cmp.Compare(len(b), len(a)) }) // a whole before its parts
}

// redact returns an error with err's text, less the secrets, and without its chain.
func (s secrets) redact(err error) error {
	var pairs []string
	for _, secret := range s {
		pairs = append(pairs, secret, "***")
	}
	return errors.New(phrase.Safe(strings.NewReplacer(pairs...).Replace(err.Error())))
}
