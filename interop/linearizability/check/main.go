// Command check asks Porcupine whether a history of reads and writes is linearizable, with each key a register.
// It reads a JSON list of operations from the file that it is given, and prints Ok, Illegal or Unknown.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"math"
	"os"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"
)

type operation struct {
	Key   string
	Write bool
	// Each write has its own value. A read that found nothing has "".
	Value string
	Start int64
	// Nil for a write that failed: it may take effect at any later time, or never.
	End *int64
}

var registers = porcupine.Model{
	Partition: func(history []porcupine.Operation) [][]porcupine.Operation {
		byKey := map[string][]porcupine.Operation{}
		for _, each := range history {
			key := each.Input.(operation).Key
			byKey[key] = append(byKey[key], each)
		}
		return slices.Collect(maps.Values(byKey))
	},
	Init: func() any { return "" },
	Step: func(state, input, _ any) (bool, any) {
		op := input.(operation)
		return op.Write || op.Value == state, op.Value
	},
}

func toHistory(operations []operation) []porcupine.Operation {
	seen := map[string]bool{}
	for _, op := range operations {
		if !op.Write {
			seen[op.Value] = true
		}
	}
	var history []porcupine.Operation
	for _, op := range operations {
		end := int64(math.MaxInt64)
		if op.End != nil {
			end = *op.End
		} else if !seen[op.Value] {
			// It can always be put last, so leaving it out keeps the verdict and halves the search.
			continue
		}
		history = append(history, porcupine.Operation{Input: op, Call: op.Start, Return: end})
	}
	return history
}

func main() {
	text, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	var operations []operation
	if err := json.Unmarshal(text, &operations); err != nil {
		log.Fatal(err)
	}
	fmt.Print(porcupine.CheckOperationsTimeout(registers, toHistory(operations), 2*time.Minute))
}
