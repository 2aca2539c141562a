#include "jobs/functions/outline.hpp"

#include <algorithm>
#include <cctype>
#include <set>
#include <span>
#include <utility>

namespace eagl::jobs {
namespace {

using WordSet = std::set<std::string_view>;

struct Token {
  enum Kind { word, string, comment, sign };

  Kind kind = sign;
  std::string_view text;
  std::string_view gap;  // the white space before it; at the top of the file, a line break
  int depth = 0;         // of the brackets around it

  bool starts_line() const { return gap.find('\n') != std::string_view::npos; }
  bool at_margin() const { return gap.ends_with('\n'); }
  std::string_view content() const {
    return kind == string && text.size() >= 2 ? text.substr(1, text.size() - 2) : text;
  }
};

bool is_name_letter(char letter, Language language) {
  const auto code = static_cast<unsigned char>(letter);
  return std::isalnum(code) != 0 || code > 127 || letter == '_' ||
         (letter == '.' && language == Language::r);
}

std::size_t string_length(std::string_view rest, Language language) {
  const bool triple =
      language == Language::python && (rest.starts_with("'''") || rest.starts_with(R"(""")"));
  const std::string_view quote = rest.substr(0, triple ? 3 : 1);
  for (std::size_t at = quote.size(); at < rest.size(); at += rest[at] == '\\' ? 2 : 1) {
    if (rest.substr(at).starts_with(quote)) {
      return at + quote.size();
    }
  }
  return rest.size();
}

Token first_token(std::string_view rest, Language language) {
  if (rest[0] == '#') {
    return {Token::comment, rest.substr(0, rest.find_first_of("\r\n"))};
  }
  if (rest[0] == '"' || rest[0] == '\'' || rest[0] == '`') {
    return {Token::string, rest.substr(0, string_length(rest, language))};
  }
  const auto letters = std::ranges::find_if_not(
                           rest, [&](char letter) { return is_name_letter(letter, language); }) -
                       rest.begin();
  if (letters > 0) {
    return {Token::word, rest.substr(0, letters)};
  }
  const bool pair = rest.starts_with("==") || (language == Language::r && rest.starts_with("<-"));
  return {Token::sign, rest.substr(0, pair ? 2 : 1)};
}

std::vector<Token> tokens_of(std::string_view text, Language language) {
  std::vector<Token> tokens;
  int depth = 0;
  for (std::size_t start = 0; (start = text.find_first_not_of(" \t\r\n\f")) < text.size();) {
    Token token = first_token(text.substr(start), language);
    token.gap = tokens.empty() ? "\n" : text.substr(0, start);
    const char sign = token.kind == Token::sign ? token.text[0] : ' ';
    depth -= static_cast<int>(sign == ')' || sign == ']' || sign == '}');
    token.depth = depth;
    depth += static_cast<int>(sign == '(' || sign == '[' || sign == '{');
    text.remove_prefix(start + token.text.size());
    tokens.push_back(token);
  }
  return tokens;
}

// One at the top level of the file, with the comments just above it.
struct Statement {
  enum Kind { function, binding, other };

  std::vector<Token> all;
  std::vector<Token> code;  // without comments
  Kind kind = other;
  WordSet names;  // that it gives a meaning to
  WordSet uses;
};

bool starts_statement(const Token& token, const Statement& open, Language language) {
  if (token.depth > 0 || !token.starts_line() || token.text.find_first_of(")]{}") == 0) {
    return false;
  }
  if (open.code.empty()) {
    return std::ranges::count(token.gap, '\n') > 1;
  }
  if (language == Language::r) {
    return token.at_margin() || open.code.back().text == "}";
  }
  const bool decorated =
      open.code.front().text == "@" && std::ranges::none_of(open.code, [](const Token& earlier) {
        return earlier.text == "def" || earlier.text == "class";
      });
  return token.at_margin() && !decorated;
}

std::string_view text_at(std::span<const Token> code, std::size_t place) {
  return place < code.size() ? code[place].text : "";
}

// Within a function, these hide what the file calls by the same names.
WordSet parameters_of(std::span<const Token> code) {
  WordSet parameters;
  for (std::size_t k = 1; k < code.size() && (code[k].text != ")" || code[k].depth > 0); ++k) {
    if (code[k].depth == 1 && (code[k - 1].text == "(" || code[k - 1].text == ",")) {
      parameters.insert(code[k].text);
    }
  }
  return parameters;
}

void classify_statement(Statement& statement, Language language) {
  const std::span<const Token> code = statement.code;
  const std::string_view first = text_at(code, 0);
  const std::string_view second = text_at(code, 1);
  const bool python = language == Language::python;
  if (std::ranges::any_of(code,
                          [](const Token& one) { return one.text == ";" && one.depth == 0; })) {
    return;
  }
  const auto assigns = [](const Token& one) {
    return one.depth == 0 && (one.text == "=" || one.text == "<-");
  };
  if (python && (first == "def" || first == "class")) {
    statement.kind = Statement::function;
    statement.names = {second};
  } else if (std::ranges::count_if(code, assigns) > 1) {
    statement.kind = Statement::other;
  } else if (second == "=" || second == "<-") {
    statement.kind = text_at(code, 2) == "function" ? Statement::function : Statement::binding;
    statement.names = {code[0].content()};
  } else if (python && (first == "import" || first == "from") && code.back().text != "*") {
    statement.kind = Statement::binding;
    for (const Token& token : code) {
      if (token.kind == Token::word && token.text != "import" && token.text != "from" &&
          token.text != "as") {
        statement.names.insert(token.text);
      }
    }
  } else if (code.empty() || (python ? second == "__name__" : first == "library") ||
             (code.size() == 1 && code[0].kind == Token::string)) {
    statement.kind = Statement::binding;
  }
}

// A string can name a function too, whole as in do.call("f", ...) or within f"{...}".
void find_uses(Statement& statement, Language language) {
  const std::span<const Token> code = statement.code;
  const bool has_parameters = statement.kind == Statement::function && code[0].text != "class";
  const WordSet hidden = has_parameters ? parameters_of(code) : WordSet();
  for (std::size_t k = 0; k < code.size(); ++k) {
    const bool is_default = k > 0 && code[k - 1].text == "=" && code[k].depth == 1;
    if (code[k].kind == Token::string && k > 0 && code[k - 1].text == "f") {
      for (const Token& inner : tokens_of(code[k].content(), language)) {
        statement.uses.insert(inner.text);
      }
    } else if (!hidden.contains(code[k].text) || text_at(code, k + 1) == "(" || is_default) {
      statement.uses.insert(code[k].content());
    }
  }
}

std::vector<Statement> statements_of(std::string_view text, Language language) {
  std::vector<Statement> statements(1);
  for (const Token& token : tokens_of(text, language)) {
    // Code that goes on after a comment at the margin belongs to the statement before.
    if (starts_statement(token, statements.back(), language)) {
      statements.emplace_back();
    }
    if (token.kind != Token::comment && !token.at_margin() && statements.back().code.empty() &&
        language == Language::python) {
      while (statements.size() > 1 && statements.back().code.empty()) {
        const std::vector<Token> comments = std::move(statements.back().all);
        statements.pop_back();
        std::ranges::copy(comments, std::back_inserter(statements.back().all));
      }
    }
    statements.back().all.push_back(token);
    if (token.kind != Token::comment) {
      statements.back().code.push_back(token);
    }
  }
  for (Statement& statement : statements) {
    classify_statement(statement, language);
    find_uses(statement, language);
  }
  return statements;
}

// R finds the method print.table by the name of its generic, or by none as with an operator.
bool is_reached(const Statement& statement, const WordSet& used) {
  return std::ranges::any_of(statement.names, [&](std::string_view name) {
    const bool plain =
        std::ranges::all_of(name, [](char letter) { return is_name_letter(letter, Language::r); });
    return !plain || used.contains(name) || used.contains(name.substr(0, name.find('.')));
  });
}

bool computes_names(const WordSet& used, Language language) {
  const WordSet lookups =
      language == Language::python
          ? WordSet{"globals", "vars", "eval", "exec", "modules", "__dict__", "__subclasses__"}
          : WordSet{"get", "get0", "mget", "eval", "do.call", "match.fun", "environment", "source"};
  return std::ranges::any_of(lookups, [&](std::string_view word) { return used.contains(word); });
}

}  // namespace

std::string text_behind(std::string_view text, Language language, const std::string& function,
                        Extent extent) {
  const std::vector<Statement> statements = statements_of(text, language);
  std::vector<bool> counted(statements.size());
  WordSet used = {function};
  for (bool grew = true; std::exchange(grew, false);) {
    for (std::size_t k = 0; k < statements.size(); ++k) {
      const Statement& statement = statements[k];
      if (!counted[k] && (statement.kind == Statement::other || is_reached(statement, used) ||
                          computes_names(used, language))) {
        counted[k] = grew = true;
        used.insert(statement.uses.begin(), statement.uses.end());
      }
    }
  }

  std::string behind;
  for (std::size_t k = 0; k < statements.size(); ++k) {
    const Statement& statement = statements[k];
    if (!counted[k] && (extent == Extent::reached || statement.kind == Statement::function)) {
      continue;
    }
    for (const Token& token : extent == Extent::file ? statement.all : statement.code) {
      behind += token.starts_line() ? token.gap.substr(token.gap.rfind('\n')) : " ";
      behind += token.text;
    }
  }
  return behind;
}

bool may_define(std::string_view text, Language language, const std::string& name) {
  std::string_view before;
  for (const Token& token : tokens_of(text, language)) {
    if (token.content() == name || token.text == "source" || token.text == "load" ||
        (token.text == "*" && before == "import")) {
      return true;
    }
    before = token.text;
  }
  return false;
}

std::vector<std::string> files_named(std::string_view text, Language language) {
  std::vector<std::string> files;
  const std::vector<Token> tokens = tokens_of(text, language);
  bool importing = false;
  for (std::size_t k = 0; k + 1 < tokens.size(); ++k) {
    const Token& token = tokens[k];
    const Token& next = tokens[k + 1];
    if (language == Language::r) {
      if (k > 0 && tokens[k - 1].text == "source" && token.text == "(" &&
          next.kind == Token::string) {
        files.emplace_back(next.content());
      }
      continue;
    }
    importing = token.starts_line() ? token.text == "import" : importing;
    if ((token.starts_line() && token.text == "from") ||
        (importing && (token.text == "import" || token.text == ","))) {
      files.emplace_back(next.text).append(".py");
    }
  }
  return files;
}

}  // namespace eagl::jobs
