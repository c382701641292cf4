# Reads the events of "go test -json". Prints each package's result, and the output of each test that fails
# or is skipped. Writes "PASSED FAILED SKIPPED" to the file named by the variable counts. Subtests count too.

function field(name, text) {
	if (!match($0, "\"" name "\":\"([^\"\\\\]|\\\\.)*\"")) return ""
	text = substr($0, RSTART + length(name) + 4, RLENGTH - length(name) - 5)
	gsub(/\\\\/, "\001", text)
	gsub(/\\n/, "\n", text)
	gsub(/\\t/, "\t", text)
	gsub(/\\"/, "\"", text)
	gsub(/\\u003c/, "<", text)
	gsub(/\\u003e/, ">", text)
	gsub(/\001/, "\\\\", text)
	return text
}

!/^[{]/ { print; next }

{ action = field("Action"); package = field("Package"); test = field("Test"); key = package " " test }

action ~ /output$/ {
	text = field("Output")
	if (test == "" && text != "PASS\n") printf "%s", text
	else if (test != "" && text !~ /^=== /) said[key] = said[key] text
}

test != "" && action ~ /^(pass|fail|skip)$/ {
	total[action]++
	if (action == "fail") explained[package] = 1
	if (action != "pass") printf "%s", said[key]
	delete said[key]
}

# A package can fail with no test to blame: it does not build, or it times out.
test == "" && action == "fail" {
	if (!explained[package]) total["fail"]++
	for (key in said) if (index(key, package " ") == 1) printf "%s", said[key]
}

END { print total["pass"] + 0, total["fail"] + 0, total["skip"] + 0 >counts }
