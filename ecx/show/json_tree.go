package show

import (
	"bytes"
	"encoding/json"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A node is a JSON value. Unlike a map, it keeps an object's fields in their order.
type node struct {
	kind jsonKind

	// key is set for an object's field. text is a string, or a number's digits. A yes is the number 1, and a no 0.
	key, text string

	// items are a list's, or an object's fields.
	items []*node
}

type jsonKind int

const (
	jsonNull jsonKind = iota
	jsonNumber
	jsonText
	jsonList
	jsonObject
)

// jsonTree is a value as its JSON has it.
func jsonTree(value any) (*node, error) {
	text, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	return readNode(json.NewDecoder(bytes.NewReader(text)))
}

func readNode(d *json.Decoder) (*node, error) {
	token, err := d.Token()
	switch v := token.(type) {
	case string:
		return &node{kind: jsonText, text: v}, nil
	case float64:
		return &node{kind: jsonNumber, text: say.Exact(v)}, nil
	case bool:
		if v {
			return &node{kind: jsonNumber, text: "1"}, nil
		}
		return &node{kind: jsonNumber, text: "0"}, nil
	case json.Delim:
		if v == '{' {
			return readItems(d, jsonObject)
		}
		return readItems(d, jsonList)
	}
	return &node{kind: jsonNull}, err
}

// readItems reads a list or an object to its closing bracket.
func readItems(d *json.Decoder, kind jsonKind) (*node, error) {
	whole := &node{kind: kind}
	for d.More() {
		var key string
		if kind == jsonObject {
			token, err := d.Token()
			if err != nil {
				return nil, err
			}
			key, _ = token.(string)
		}

		item, err := readNode(d)
		if err != nil {
			return nil, err
		}
		item.key, whole.items = key, append(whole.items, item)
	}

	_, err := d.Token()
	return whole, err
}

// field is nil if there is none with that key.
func (n *node) field(key string) *node {
	for _, item := range n.items {
		if n.kind == jsonObject && item.key == key {
			return item
		}
	}
	return nil
}

// textOf follows a path such as "bound.delta", and is "" if that leads nowhere.
func (n *node) textOf(path string) string {
	for key := range strings.SplitSeq(path, ".") {
		if n = n.field(key); n == nil {
			return ""
		}
	}
	return n.text
}

// name is a string itself, or else the first of these fields, which spaces part, to have a value.
func (n *node) name(fields string) string {
	if n.kind == jsonText {
		return n.text
	}
	for path := range strings.FieldsSeq(fields) {
		if text := n.textOf(path); text != "" {
			return text
		}
	}
	return ""
}
