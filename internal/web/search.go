package web

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// search leads to the page of whatever was typed.
func (s *Site) search(w http.ResponseWriter, r *http.Request) {
	word, target := strings.TrimSpace(r.URL.Query().Get("q")), "/"
	if id, err := strconv.ParseUint(strings.TrimPrefix(word, "#"), 10, 63); err == nil && word[0] == '#' {
		target = "/incidents/" + strconv.FormatUint(id, 10)
	} else if asn, err := bgp.ParseASN(word); err == nil {
		target = "/as/" + number(asn)
	} else if prefix, err := bgp.ParsePrefix(word); err == nil {
		target = "/prefixes/" + prefix.String()
	} else if word != "" {
		s.fail(w, r, refuse(http.StatusBadRequest, "%s is not an AS, a prefix, an address or an incident; write AS64500, 192.0.2.0/24 or #1", textfile.Quote(word)))
		return
	}
	http.Redirect(w, r, target, http.StatusSeeOther)
}
