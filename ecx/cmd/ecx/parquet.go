package main

// The command reads every format, so it links the one that a program has to ask for.
import _ "github.com/ecxstats/go-ecx/ecx/frame/parquet"
