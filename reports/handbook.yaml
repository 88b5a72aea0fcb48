steel: {C: 0.18, Mn: 0.73, Si: 0.16}
austenite: {astm: 6}
cooling: {path: {start: 900, steps: [{cool: 5, to: 25}]}}
