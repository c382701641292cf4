package yamlfile

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
)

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
