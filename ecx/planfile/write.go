package planfile

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// Write saves a plan, with its paths made relative to the new file. It refuses as [CheckWrite] does.
// A file that was read and is written again loses its comments.
func Write(path string, p trial.Plan) error {
	if err := CheckWrite(path, p); err != nil {
		return err
	}
	text, err := Marshal(plans.MovedTo(p, path))
	if err != nil {
		return err
	}
	return atomicfile.Write(path, text)
}

// CheckWrite refuses to replace one of the plan's data files, a locked plan or one that someone has worked on, and to
// save a plan whose data could not be read again.
func CheckWrite(path string, p trial.Plan) error {
	moved := plans.MovedTo(p, path)
	if err := checkPlace(moved); err != nil {
		return err
	}

	for _, file := range plans.DataFiles(moved) {
		if info, err := os.Stat(file); file == "-" || (err == nil && !info.Mode().IsRegular()) {
			return fault.Options("a plan cannot be saved with data from standard input or a pipe; name a file")
		}
	}
	_, err := Marshal(moved)
	if err := cmp.Or(atomicfile.Check(path, plans.DataFiles(moved)...), err); err != nil {
		return err
	}

	if !mayReplace(path, p) {
		return fault.Options("%s has been edited, or holds more than this plan does, and would be lost; "+
			"choose another name, or remove it", path)
	}
	return nil
}

// mayReplace is true of the file that the plan was read from, and of one that is just as [Write] would leave it
// and has no more analyses or sections than the plan.
func mayReplace(path string, p trial.Plan) bool {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 || atomicfile.SameFile(path, p.Origin.Path) {
		return true
	}

	old, err := Read(path)
	if err != nil {
		return false
	}
	text, _ := old.Text()
	written, err := Marshal(old)
	return err == nil && string(written) == text && len(old.Analyses) <= len(p.Analyses) &&
		len(sectionNode(reflect.ValueOf(old)).Content) <= len(sectionNode(reflect.ValueOf(p)).Content)
}

// checkPlace refuses a name that is not a plan file's, or that a lock belongs to.
func checkPlace(p trial.Plan) error {
	path := p.Origin.Path
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".yaml" && extension != ".yml" {
		return fault.Options("a plan is written as YAML, and cannot be named %q; end its name with .yaml", path)
	}

	// A link is written through, to a plan that may have a lock beside it.
	behind := trial.Plan{Origin: trial.Origin{Path: atomicfile.Resolved(path)}}
	for _, lock := range []string{p.LockPath(), behind.LockPath()} {
		if _, err := os.Lstat(lock); err == nil {
			return fault.Options("%s is locked by %s; choose another name", path, lock)
		}
	}
	return nil
}

// Marshal gives a plan as YAML, with its paths as they stand. [Parse] gives the same plan back.
func Marshal(p trial.Plan) ([]byte, error) {
	root := sectionNode(reflect.ValueOf(p))
	root.Content = slices.Insert(root.Content, 0, textNode(versionKey), bareNode(strconv.Itoa(version)))

	var text bytes.Buffer
	dumper, err := yaml.NewDumper(&text, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1))
	if err == nil {
		err = cmp.Or(dumper.Dump(root), dumper.Close())
	}
	if err == nil {
		_, err = Parse(text.Bytes(), "")
	}
	if err != nil {
		return nil, fmt.Errorf("the plan cannot be written as a file: %w", err)
	}
	return text.Bytes(), nil
}

func sectionNode(section reflect.Value) *yaml.Node {
	a, _ := section.Interface().(trial.Analysis)

	node := &yaml.Node{Kind: yaml.MappingNode}
	for _, k := range keysOf(section.Type()) {
		field := section.FieldByIndex(k.Index)
		isEmptyList := field.Kind() == reflect.Slice && field.Len() == 0

		var value *yaml.Node
		switch isCleared := slices.Contains(a.Cleared, k.name) || (k.isFlag() && !field.IsZero()); {
		case !field.IsZero() && !isEmptyList:
			value = valueNode(field, k.name)
		case !isCleared:
			continue
		case field.Kind() == reflect.Bool:
			value = bareNode("false")
		default:
			value = &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		}
		node.Content = append(node.Content, textNode(k.name), value)
	}
	return node
}

func valueNode(field reflect.Value, key string) *yaml.Node {
	switch field = reflect.Indirect(field); field.Kind() {
	case reflect.Struct:
		return sectionNode(field)
	case reflect.String:
		return textNode(field.String())
	case reflect.Float64:
		// Some readers of YAML take 1e-05 for text.
		return bareNode(strconv.FormatFloat(field.Float(), 'f', -1, 64))

	case reflect.Slice:
		list := &yaml.Node{Kind: yaml.SequenceNode}
		if sectionOf(field.Type()) == nil && !slices.Contains(repeated, key) {
			list.Style = yaml.FlowStyle
		}
		for _, item := range field.Seq2() {
			list.Content = append(list.Content, valueNode(item, key))
		}
		return list
	}
	return bareNode(fmt.Sprint(field))
}

func bareNode(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

// Text needs no quotes if it starts with a letter, has only ordinary signs, and is no word of YAML's.
var (
	ordinary = regexp.MustCompile(`^(\pL|\.\.?/)[\pL\pN _.,:=<>!/()^+-]*$`)
	reserved = regexp.MustCompile(`(?i)^(y|n|yes|no|on|off|true|false|null)$`)
)

// textNode has quotes wherever another reader of YAML might take the text for something else.
func textNode(text string) *yaml.Node {
	node := bareNode(text)
	if !ordinary.MatchString(text) || reserved.MatchString(text) {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}
