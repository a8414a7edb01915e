"""Print what cvc5 says of the question in SMT-LIB that comes on standard input."""

import sys

import cvc5

solver = cvc5.Solver(cvc5.TermManager())
solver.setOption("tlimit-per", "2000")
parser = cvc5.InputParser(solver)
text = f"(set-logic QF_NRA)\n{sys.stdin.read()}"
parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "question")
while not (command := parser.nextCommand()).isNull():
    command.invoke(solver, parser.getSymbolManager())
answer = solver.checkSat()
print("unsat" if answer.isUnsat() else "sat" if answer.isSat() else "unknown", end="")
