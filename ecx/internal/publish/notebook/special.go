package notebook

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The set-up lines are the only shell commands that the runner knows.
var (
	// replaceLine points the library's module at a folder. It may require it too, which the runner does in any case.
	replaceLine = regexp.MustCompile(
		`^!\*\s*go mod edit (?:-require[ =]\S+ )?-replace[ =]"?([^\s="]+)="?([^"]*[^\s"])"?$`)
	// checksumLine copies a module's go.sum, which GoNB would otherwise ask the network for.
	checksumLine = regexp.MustCompile(`^!\*\s*cp "?([^"]*go\.sum)"? \.$`)
	// projectLine lets the cells use a folder's module, and all that it requires. It goes with %noautoget.
	projectLine = regexp.MustCompile(`^!\*\s*rm -f go\.work && go work init \. "([^"]+)"$`)
	// markLine removes a file by which a cell tells later ones that it has passed.
	markLine = regexp.MustCompile(`^!\*\s*rm -f ([\w-]+\.ok)$`)

	packageClause = regexp.MustCompile(`^package\s+\w+\s*(//.*)?$`)
)

// stripFlag leaves the debugging tables out of a cell's program, which halves the time to link it.
// The runner always builds so, and a set-up line asks GoNB to.
const stripFlag = "-ldflags=-s -w"

// A refusal is something that GoNB can do and the runner cannot. No tag excuses it.
type refusal struct{ error }

func refuse(format string, args ...any) error {
	return refusal{fmt.Errorf(format+"; run the notebook in Jupyter with GoNB", args...)}
}

// A parsedCell is a code cell split into its Go and its special lines, which start with % or !.
type parsedCell struct {
	number int
	// code is the cell as Go, line for line, with %% turned into a main function.
	code          string
	hasGo, inMain bool
	// args, unless nil, go to the next program that runs. The variables of environment last for the notebook.
	args        []string
	environment []pair

	// replacements are modules with their folders, and checksums are go.sum files.
	replacements []pair
	checksums    []string
	// project is the folder of the module to work in.
	project                   string
	noAutoGet, strips, resets bool
	// marks are the files to remove from the cells' own folder.
	marks []string
}

type pair struct{ name, value string }

func parseCell(source string, number int) (*parsedCell, error) {
	c := &parsedCell{number: number}
	lines := strings.Split(strings.ReplaceAll(source, "\r\n", "\n"), "\n")

	for i := 0; i < len(lines); i++ {
		first, command := i, withoutDisguise(lines[i])
		switch {
		case packageClause.MatchString(lines[i]):
			lines[i], c.hasGo = "", true
			continue
		case strings.HasPrefix(lines[i], "package"):
			return nil, fmt.Errorf(`line %d: GoNB leaves out every line that starts with "package"; indent it`, i+1)
		case len(command) < 2 || (command[0] != '%' && command[0] != '!'):
			c.hasGo = c.hasGo || strings.TrimSpace(lines[i]) != ""
			continue
		}

		// A backslash continues the command on the next line.
		lines[i] = ""
		for strings.HasSuffix(command, `\`) && i+1 < len(lines) {
			i++
			command, lines[i] = strings.TrimSuffix(command, `\`)+" "+withoutDisguise(lines[i]), ""
		}

		wasInMain := c.inMain
		if err := c.takeSpecial(strings.TrimSpace(command)); err != nil {
			return nil, fmt.Errorf("line %d: %w", first+1, err)
		}
		if c.inMain != wasInMain {
			lines[first] = "func main() { flag.Parse();"
		}
	}

	if (c.project != "") != c.noAutoGet {
		return nil, refuse(`this runner knows %%noautoget and !*rm -f go.work && go work init . "$GONB_DIR" ` +
			"only together, in one cell")
	}
	if c.resets && (c.project == "" || c.replacements != nil) {
		return nil, refuse("this runner knows %%reset only in a project's set-up cell")
	}
	c.code = strings.Join(lines, "\n")
	if c.inMain {
		c.code += "\n}"
	}
	return c, nil
}

// withoutDisguise removes the prefix with which GoNB lets a special line pass for a Go comment.
func withoutDisguise(line string) string { return strings.TrimPrefix(line, "//gonb:") }

func (c *parsedCell) takeSpecial(command string) error {
	if command[0] == '!' {
		return c.takeSetUp(command)
	}

	words := splitArguments(command)
	switch name, args := words[0], words[1:]; name {
	case "%%", "%main":
		if c.inMain {
			return fmt.Errorf("a cell can have only one %s; split it in two", name)
		}
		c.inMain, c.args = true, args
	case "%args":
		c.args = args
	case "%env":
		return c.takeVariable(args)
	case "%noautoget":
		c.noAutoGet = true
	case "%reset":
		if c.resets = len(args) == 0; !c.resets {
			return refuse("this runner knows %%reset only without arguments")
		}
	case "%goflags":
		if c.strips = slices.Equal(args, []string{stripFlag}); !c.strips {
			return refuse("this runner knows only %%goflags %q", stripFlag)
		}
	default:
		return refuse("the special command %s is not supported by this runner, "+
			"which knows %%%%, %%main, %%args, %%env and the set-up lines", name)
	}
	return nil
}

func (c *parsedCell) takeSetUp(command string) error {
	if match := replaceLine.FindStringSubmatch(command); match != nil {
		c.replacements = append(c.replacements, pair{match[1], match[2]})
	} else if match := checksumLine.FindStringSubmatch(command); match != nil {
		c.checksums = append(c.checksums, match[1])
	} else if match := projectLine.FindStringSubmatch(command); match != nil {
		c.project = match[1]
	} else if match := markLine.FindStringSubmatch(command); match != nil {
		c.marks = append(c.marks, match[1])
	} else {
		return refuse("the shell command %q is not supported by this runner, which knows only the set-up lines",
			command)
	}
	return nil
}

func (c *parsedCell) takeVariable(args []string) error {
	// GoNB takes NAME=VALUE only if the name has two letters or more.
	if len(args) == 1 {
		if name, value, found := strings.Cut(args[0], "="); found && len(name) > 1 {
			args = []string{name, value}
		}
	}
	if len(args) != 2 || args[0] == "" || strings.Contains(args[0], "=") {
		return fmt.Errorf("%%env needs a name and a value; write %%env NAME VALUE, with quotes around any spaces")
	}
	c.environment = append(c.environment, pair{args[0], args[1]})
	return nil
}

// argument is a run of quoted and unquoted pieces. A quote that is not closed runs to the end of the line.
var (
	argument    = regexp.MustCompile(`(?:[^ \t"]|"(?:\\.|[^"\\])*"?)+`)
	quotedPiece = regexp.MustCompile(`"((?:\\.|[^"\\])*)"?`)
	escape      = regexp.MustCompile(`\\.`)
)

// splitArguments splits at spaces outside double quotes. Inside them, \n and \t are a new line and
// a tab, and a backslash before anything else is left out.
func splitArguments(line string) []string {
	unescape := func(escaped string) string {
		switch escaped {
		case `\n`:
			return "\n"
		case `\t`:
			return "\t"
		}
		return escaped[1:]
	}

	args := argument.FindAllString(line, -1)
	for i := range args {
		args[i] = quotedPiece.ReplaceAllStringFunc(args[i], func(piece string) string {
			return escape.ReplaceAllStringFunc(quotedPiece.FindStringSubmatch(piece)[1], unescape)
		})
	}
	return args
}
