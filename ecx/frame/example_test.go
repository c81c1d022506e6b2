package frame_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

func ExampleFrame_Filter() {
	data, err := frame.ReadOptions{}.Read(strings.NewReader("id;HbA1c\n1;7,5\n2;8,4\n3;NA\n"), "synthetic.csv")
	if err != nil {
		log.Fatal(err)
	}
	eligible, err := data.Filter(func(r frame.Row) bool { return r.Float("hba1c") < 8 })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(eligible.Records())
	fmt.Println(strings.Join(eligible.Notes(), "\n"))
	// Output:
	// [[id HbA1c] [1 7.5]]
	// Commas were read as decimal marks in "HbA1c".
	// A filter kept 1 of 3 rows. Of those it removed, 1 lacked a value that it read.
}
