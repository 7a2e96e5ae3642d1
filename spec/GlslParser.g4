// The syntax of GLSL 1.10 to 4.60 and GLSL ES 1.00 to 3.20 (GLSL 4.60 §9), over preprocessed tokens.
//
// One token of lookahead settles every choice but two: a dangling `else`, and the last comma of an initializer list.
// Three things make that so:
// - src/glsl/syntax/lexemes.cpp tells names apart by their neighbours, with no symbol table;
// - operators are a flat list, and src/glsl/syntax/expression_builder.cpp applies their precedence;
// - what is wrong only in some versions or places is accepted here, and gets a message of its own later.
// The builders read the labels, so the parser builds no parse tree.
parser grammar GlslParser;

tokens {
  IDENTIFIER,
  TYPE_NAME,    // An identifier that stands before another, as S does in `S s` and `S[2] s`.
  BLOCK_NAME,   // An identifier between a qualifier and `{`.
  TYPE,         // The keyword of a type.
  CONSTRUCTOR,  // The keyword of a type before an argument list, as in `vec2(` and `vec2[2](`.
  LITERAL,
  QUALIFIER,    // Any qualifier of one word.
  LAYOUT, SUBROUTINE, PRECISION, STRUCT,
  IF, ELSE, SWITCH, CASE, DEFAULT, WHILE, DO, FOR, BREAK, CONTINUE, RETURN, DISCARD,
  LEFT_PAREN, RIGHT_PAREN, LEFT_BRACKET, RIGHT_BRACKET, LEFT_BRACE, RIGHT_BRACE,
  DOT, COMMA, COLON, SEMICOLON, QUESTION, EQUAL,
  SIGN,         // + -
  NOT,          // ! ~
  STEP,         // ++ --
  INFIX,        // Every other binary operator and compound assignment.
  SKIPPED       // Stands for a statement or a declaration that has been reported as wrong.
}

translationUnit : externalDeclaration* EOF ;

externalDeclaration : declared=declaration | SEMICOLON | SKIPPED ;

// Declarations

declaration
  : PRECISION precision=QUALIFIER type=typeSpecifier SEMICOLON
  | (qualifiers+=qualifier)+
    ( typed=typedDeclaration
    | blockName=BLOCK_NAME members=memberList instance=declarator? SEMICOLON
    | (names+=IDENTIFIER (COMMA names+=IDENTIFIER)*)? SEMICOLON
    )
  | typed=typedDeclaration
  ;

typedDeclaration
  : type=typeSpecifier
    ( name=IDENTIFIER
      ( LEFT_PAREN (parameters+=parameter (COMMA parameters+=parameter)*)? close=RIGHT_PAREN (SEMICOLON | body=compound)
      | (sizes+=arraySize)* (EQUAL value=initializer)? (COMMA others+=declarator)* SEMICOLON
      )
    | (COMMA others+=declarator)* SEMICOLON
    )
  ;

declarator : name=IDENTIFIER (sizes+=arraySize)* (EQUAL value=initializer)? ;

parameter
  : (qualifiers+=qualifier)* (type=typeSpecifier | typeName=IDENTIFIER (typeSizes+=arraySize)*)
    (name=IDENTIFIER (sizes+=arraySize)*)?
  ;

qualifier
  : QUALIFIER
  | LAYOUT LEFT_PAREN items+=layoutItem (COMMA items+=layoutItem)* RIGHT_PAREN
  | SUBROUTINE (LEFT_PAREN types+=IDENTIFIER (COMMA types+=IDENTIFIER)* RIGHT_PAREN)?
  ;

layoutItem : IDENTIFIER (EQUAL value=assignment)? ;

typeSpecifier : (TYPE | TYPE_NAME | STRUCT name=IDENTIFIER? members=memberList) (sizes+=arraySize)* ;

arraySize : LEFT_BRACKET size=assignment? RIGHT_BRACKET ;

memberList : LEFT_BRACE (members+=member)* RIGHT_BRACE ;

member
  : (qualifiers+=qualifier)* type=typeSpecifier declarators+=declarator (COMMA declarators+=declarator)* SEMICOLON
  | SKIPPED
  ;

initializer : value=assignment | LEFT_BRACE elements+=initializer (COMMA elements+=initializer)* COMMA? RIGHT_BRACE ;

// Statements

compound : LEFT_BRACE (statements+=statement)* RIGHT_BRACE ;

statement
  : simple=simpleStatement
  | block=compound
  | IF LEFT_PAREN value=expression RIGHT_PAREN body=statement (ELSE otherwise=statement)?
  | SWITCH LEFT_PAREN value=expression RIGHT_PAREN block=compound
  | CASE value=expression COLON
  | DEFAULT COLON
  | WHILE LEFT_PAREN test=condition RIGHT_PAREN body=statement
  | DO body=statement WHILE LEFT_PAREN value=expression RIGHT_PAREN SEMICOLON
  | FOR LEFT_PAREN simple=simpleStatement test=condition? SEMICOLON value=expression? RIGHT_PAREN body=statement
  | RETURN value=expression? SEMICOLON
  | (BREAK | CONTINUE | DISCARD) SEMICOLON
  | SKIPPED
  ;

simpleStatement : declared=declaration | value=expression? SEMICOLON ;

condition
  : value=expression
  | (qualifiers+=qualifier)* type=typeSpecifier name=IDENTIFIER EQUAL initial=initializer
  ;

// Expressions

expression : first=assignment (COMMA others+=assignment)* ;

// `? expression :` counts as one more binary operator.
assignment
  : first=operand
    ((operators+=(SIGN | INFIX | EQUAL) | operators+=QUESTION chosen+=expression COLON) others+=operand)*
  ;

operand
  : (prefixes+=(SIGN | NOT | STEP))*
    (primary=(IDENTIFIER | LITERAL | CONSTRUCTOR) | LEFT_PAREN inner=expression RIGHT_PAREN)
    (suffixes+=suffix)*
  ;

suffix
  : LEFT_BRACKET index=expression? RIGHT_BRACKET
  | LEFT_PAREN (nothing=TYPE | arguments+=assignment (COMMA arguments+=assignment)*)? RIGHT_PAREN  // f(void)
  | DOT field=IDENTIFIER
  | STEP
  ;
