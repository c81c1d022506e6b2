package parquetfile

import (
	"fmt"
	"slices"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
)

// A meaning says what a column's stored values stand for.
type meaning struct {
	add    func(v value, to sink) error
	isText bool
	scale  calendar.Scale

	// mayBeBinary is set for bytes that the file does not mark as text.
	mayBeBinary bool
	// isUTC and isDuration are for the notes.
	isUTC, isDuration bool
}

// meaningOf is nil for a type that a frame cannot hold. Parquet has no type
// for a duration, so its unit is given if the writer recorded one, and is otherwise 0.
func meaningOf(element *format.SchemaElement, durationUnit time.Duration) (*meaning, error) {
	physical, width := element.Type.V, element.TypeLength.V
	if physical == format.FixedLenByteArray && width <= 0 {
		return nil, fmt.Errorf("values claim to have %d bytes", width)
	}

	// storedAs gives a meaning if the physical type is one that its logical type allows.
	storedAs := func(m meaning, allowed ...format.Type) (*meaning, error) {
		if !slices.Contains(allowed, physical) {
			return nil, fmt.Errorf("%s is stored as %s", logicalType(element), physical)
		}
		return &m, nil
	}

	switch logical := logicalType(element).(type) {
	case nil:
		if element.ConvertedType.Valid {
			return nil, nil
		}
		return plainMeaning(physical, durationUnit), nil

	case *format.StringType, *format.EnumType, *format.JsonType:
		return storedAs(meaning{add: addText, isText: true}, format.ByteArray)
	case *format.UUIDType:
		return storedAs(meaning{add: addUUID, isText: true}, format.FixedLenByteArray)
	case *format.NullType:
		return &meaning{add: addNull}, nil

	case *format.Float16Type:
		return storedAs(meaning{add: addFloat16}, format.FixedLenByteArray)
	case *format.DecimalType:
		return storedAs(meaning{add: decimalAdder(physical, int(logical.Scale))},
			format.Int32, format.Int64, format.ByteArray, format.FixedLenByteArray)
	case *format.IntType:
		if logical.IsSigned {
			return storedAs(integerMeaning(durationUnit), format.Int32, format.Int64)
		}
		return storedAs(meaning{add: unsignedAdder(physical)}, format.Int32, format.Int64)

	case *format.DateType:
		return storedAs(meaning{add: addDate, scale: calendar.SASDate}, format.Int32)
	case *format.TimeType:
		if logical.Unit.Value != nil {
			return storedAs(timeMeaning(calendar.SASClock, logical.Unit.Value.Duration()), format.Int32, format.Int64)
		}
	case *format.TimestampType:
		if logical.Unit.Value != nil {
			m := timeMeaning(calendar.SASDateTime, logical.Unit.Value.Duration())
			m.isUTC = logical.IsAdjustedToUTC
			return storedAs(m, format.Int64)
		}
	}
	return nil, nil
}

// plainMeaning is that of a column with no logical type.
func plainMeaning(physical format.Type, durationUnit time.Duration) *meaning {
	switch physical {
	case format.Boolean:
		return &meaning{add: addBoolean, isText: true}
	case format.Int32, format.Int64:
		return new(integerMeaning(durationUnit))
	case format.Int96:
		return &meaning{add: addInt96, scale: calendar.SASDateTime}
	case format.Float, format.Double:
		return &meaning{add: addFloat}
	case format.ByteArray:
		return &meaning{add: addText, isText: true, mayBeBinary: true}
	}
	return nil
}

func integerMeaning(durationUnit time.Duration) meaning {
	if durationUnit == 0 {
		return meaning{add: addInteger}
	}

	m := timeMeaning(calendar.SASClock, durationUnit)
	m.isDuration = true
	return m
}

// logicalType is a column's logical type, which an older file gives as a converted type. It may be nil.
func logicalType(element *format.SchemaElement) format.LogicalTypeValue {
	if element.LogicalType.Value != nil || !element.ConvertedType.Valid {
		return element.LogicalType.Value
	}

	millis, micros := format.TimeUnit{Value: &format.MilliSeconds{}}, format.TimeUnit{Value: &format.MicroSeconds{}}
	switch element.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		return &format.StringType{}
	case deprecated.Decimal:
		return &format.DecimalType{Scale: element.Scale.V, Precision: element.Precision.V}
	case deprecated.Int8, deprecated.Int16, deprecated.Int32, deprecated.Int64:
		return &format.IntType{IsSigned: true}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: millis, IsAdjustedToUTC: true}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: micros, IsAdjustedToUTC: true}
	}
	return nil
}
