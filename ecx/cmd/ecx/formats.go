package main

// The command reads every format, so it links those that a program has to ask for.
import (
	_ "github.com/ecxstats/go-ecx/ecx/frame/parquet"
	_ "github.com/ecxstats/go-ecx/ecx/frame/rdata"
	_ "github.com/ecxstats/go-ecx/ecx/frame/spss"
)
