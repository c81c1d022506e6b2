// Writes the Parquet files of this folder, with two writers that share no code with the reader under test.
// pbc_2y.parquet is datasets/pbc_2y.csv. The values of the others are synthetic.
//
// With Node 22 or later, in this folder:
//
//   npm install --no-save hyparquet-writer@0.17.0 nodejs-polars@0.25.2 && node parquet.mjs
import { readFileSync } from 'node:fs'
import { parquetWriteFile } from 'hyparquet-writer'
import pl from 'nodejs-polars'

const [names, ...rows] = readFileSync('../../../datasets/pbc_2y.csv', 'utf8').trim().split('\n').map(l => l.split(','))
parquetWriteFile({
  filename: 'pbc_2y.parquet',
  rowGroupSize: 150,
  columnData: names.map((name, j) => {
    const cells = rows.map(row => row[j] === '' ? null : row[j])
    if (cells.some(cell => Number.isNaN(Number(cell)))) return { name, data: cells, type: 'STRING' }
    const data = cells.map(cell => cell === null ? null : Number(cell))
    return { name, data, type: data.every(x => x === null || Number.isInteger(x)) ? 'INT32' : 'DOUBLE' }
  }),
})

// Each column has three values and a null, in two row groups.
const column = (name, type, about, [a, b, c]) =>
  ({ schema: [{ name, type, repetition_type: 'OPTIONAL', ...about }], name, data: [a, null, b, c] })
const converted = (converted_type, more) => ({ converted_type, ...more })
const logical = (type, about, more) => ({ logical_type: { type, ...about }, ...more })
const timestamp = (unit, isAdjustedToUTC) => logical('TIMESTAMP', { unit, isAdjustedToUTC })
const bytes = text => new TextEncoder().encode(text)
const fixed = 'FIXED_LEN_BYTE_ARRAY'
const noon = BigInt(Date.UTC(2019, 5, 30, 12, 34, 56, 250))

const columns = [
  column('boolean', 'BOOLEAN', {}, [true, false, true]),
  {
    name: 'list', data: [[1, 2], null, [], [3]], schema: [
      { name: 'list', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', repetition_type: 'OPTIONAL', type: 'INT32' },
    ],
  },
  {
    name: 'struct', data: [{ a: 1, b: 2 }, null, { a: 3, b: 4 }, { a: 5, b: 6 }], schema: [
      { name: 'struct', repetition_type: 'OPTIONAL', num_children: 2 },
      { name: 'a', repetition_type: 'OPTIONAL', type: 'INT32' },
      { name: 'b', repetition_type: 'OPTIONAL', type: 'INT32' },
    ],
  },
  column('int8', 'INT32', converted('INT_8'), [-128, 0, 127]),
  column('uint32', 'INT32', converted('UINT_32'), [0, 2147483648, 4294967295]),
  column('int64', 'INT64', {}, [9007199254740993n, -9223372036854775808n, 5n]),
  column('uint64', 'INT64', converted('UINT_64'), [18446744073709551615n, 9223372036854775808n, 5n]),
  column('float', 'FLOAT', {}, [1.5, NaN, -0.25]),
  column('double', 'DOUBLE', {}, [0.1, -Infinity, 1e-300]),
  column('half', fixed, logical('FLOAT16', {}, { type_length: 2 }), [-1.5, 65504, 2 ** -24]),
  column('decimal32', 'INT32', converted('DECIMAL', { precision: 9, scale: 2 }), [110n, -7n, 999999999n]),
  column('decimal64', 'INT64', converted('DECIMAL', { precision: 18, scale: 0 }), [123456789012345679n, -1n, 0n]),
  column('decimal128', fixed, converted('DECIMAL', { precision: 38, scale: 18, type_length: 16 }),
    [1100000000000000000n, -123456789000000000000000n, 1n]),
  column('decimal_bytes', 'BYTE_ARRAY', converted('DECIMAL', { precision: 9, scale: 3 }), [128n, -129n, 0n]),
  column('string', 'BYTE_ARRAY', converted('UTF8'), ['Zürich ', 'NA', '007']),
  column('enum', 'BYTE_ARRAY', converted('ENUM'), ['mild', 'severe', 'mild'].map(bytes)),
  column('json', 'BYTE_ARRAY', converted('JSON'), [{ a: 1 }, [2], 3]),
  column('unmarked', 'BYTE_ARRAY', {}, ['one', 'two', 'três'].map(bytes)),
  column('binary', 'BYTE_ARRAY', {}, [bytes('text'), bytes('more'), new Uint8Array([0, 1, 255])]),
  column('interval', fixed, converted('INTERVAL', { type_length: 12 }), Array(3).fill(new Uint8Array(12))),
  column('uuid', fixed, logical('UUID', {}, { type_length: 16 }), [
    '00112233-4455-6677-8899-aabbccddeeff', '00000000-0000-0000-0000-000000000000',
    'ffffffff-ffff-ffff-ffff-ffffffffffff']),
  column('date', 'INT32', converted('DATE'), ['2019-06-30', '1959-12-31', '1970-01-01'].map(d => new Date(d))),
  column('time_ms', 'INT32', converted('TIME_MILLIS'), [45296250, 0, 86399000]),
  column('time_us', 'INT64', converted('TIME_MICROS'), [45296250000n, 0n, 86399000000n]),
  column('time_ns', 'INT64', logical('TIME', { unit: 'NANOS', isAdjustedToUTC: false }),
    [45296250000000n, 0n, 86399000000000n]),
  column('stamp_ms', 'INT64', converted('TIMESTAMP_MILLIS'), [noon, -500n, 0n]),
  column('stamp_us', 'INT64', timestamp('MICROS', false), [noon * 1000n, -500000n, 0n]),
  column('stamp_ns', 'INT64', timestamp('NANOS', true), [noon * 1000000n, -500000000n, 0n]),
  column('span', 'INT64', {}, [172800000000000n, 1500000000n, 0n]),
  column('arm', 'DOUBLE', {}, [1, 0, 1]),
]

parquetWriteFile({
  filename: 'types.parquet',
  rowGroupSize: 3,
  statistics: false,
  schema: [{ name: 'root', num_children: columns.length }, ...columns.flatMap(c => c.schema)],
  columnData: columns.map(({ name, data }) => ({ name, data })),
  kvMetadata: [
    { key: 'pandas', value: JSON.stringify({ columns: [{ field_name: 'span', numpy_type: 'timedelta64[ns]' }] }) },
    {
      key: 'PANDAS_ATTRS', value: JSON.stringify({
        variable_labels: { arm: 'Planned arm' }, variable_value_labels: { arm: { '0.0': 'Placebo', '1.0': 'Active' } },
      }),
    },
  ],
})

// polars adds an Arrow schema, as R's arrow does, and has every codec.
const spans = unit => pl.Series(`span_${unit}`, [2, null, 0.5].map(s => s && s * { ms: 1e3, us: 1e6, ns: 1e9 }[unit]))
  .cast(pl.Int64).cast(pl.Duration(unit))
const table = pl.DataFrame([
  pl.Series('arm', ['Active', 'Placebo', 'Active']).cast(pl.Categorical),
  pl.Series('count', [7, 8, null]).cast(pl.Int64),
  pl.Series('nothing', [null, null, null]).cast(pl.Float64),
  pl.Series('flag', [true, null, false]),
  spans('ms'), spans('us'), spans('ns'),
])
for (const compression of ['gzip', 'zstd', 'brotli', 'lz4']) {
  table.writeParquet(`polars_${compression}.parquet`, { compression })
}
