// Stands in for the ANTLR runtime's header of this name, which the generated parser includes. That one takes in the
// whole runtime, of which misc/InterpreterDataReader.h in version 4.9 is not valid C++20 to Clang.
#pragma once

#include <ANTLRErrorStrategy.h>
#include <NoViableAltException.h>
#include <Parser.h>
#include <ParserRuleContext.h>
#include <Token.h>
#include <TokenStream.h>
#include <Vocabulary.h>
#include <atn/ATN.h>
#include <atn/ATNDeserializer.h>
#include <atn/ParserATNSimulator.h>
#include <atn/PredictionContext.h>
#include <dfa/DFA.h>
#include <support/CPPUtils.h>
#include <tree/TerminalNode.h>
