#include "host/formula/parser.hpp"

#include <muParser.h>

#include <map>
#include <numbers>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace lbm {
namespace {

struct Function {
    enum Form : std::uint8_t { plain, rounded, of_many, mean };

    Op op;
    Form form = plain;
    std::shared_ptr<const Lookup> curve{};

    /// After its `count` arguments.
    void append_to(Postfix& postfix, int count) const {
        const auto with_constant = [&](double constant, Op how) {
            postfix.push_back({Op::constant, 0, constant});
            append(postfix, how);
        };
        if (curve) {
            const Token& argument = postfix.back();
            if (argument.op == Op::constant && !curve->covers(argument.constant)) {
                throw InputError(fmt::format(
                    "{}({:.6g}) is beyond its table, which runs from {:.6g} to {:.6g} in SI. Add "
                    "rows to it",
                    curve->name, argument.constant, curve->low, curve->high));
            }
            return append(postfix, {op, 0, 0, curve});
        }
        if (form == rounded) with_constant(0.5, Op::add);
        for (int k = 0; k < (form >= of_many ? count - 1 : 1); ++k) append(postfix, op);
        if (form == mean) with_constant(count, Op::divide);
    }
};

std::map<std::string, Function>& functions() {
    static std::map<std::string, Function> all{{"sin", {Op::sin}},
                                               {"cos", {Op::cos}},
                                               {"tan", {Op::tan}},
                                               {"asin", {Op::asin}},
                                               {"acos", {Op::acos}},
                                               {"atan", {Op::atan}},
                                               {"sinh", {Op::sinh}},
                                               {"cosh", {Op::cosh}},
                                               {"tanh", {Op::tanh}},
                                               {"asinh", {Op::asinh}},
                                               {"acosh", {Op::acosh}},
                                               {"atanh", {Op::atanh}},
                                               {"exp", {Op::exp}},
                                               {"log", {Op::log}},
                                               {"ln", {Op::log}},
                                               {"log2", {Op::log2}},
                                               {"log10", {Op::log10}},
                                               {"sqrt", {Op::sqrt}},
                                               {"abs", {Op::abs}},
                                               {"sign", {Op::sign}},
                                               {"floor", {Op::floor}},
                                               {"ceil", {Op::ceil}},
                                               {"erf", {Op::erf}},
                                               {"erfc", {Op::erfc}},
                                               {"pow", {Op::pow}},
                                               {"hypot", {Op::hypot}},
                                               {"atan2", {Op::atan2}},
                                               {"mod", {Op::mod}},
                                               {"rint", {Op::floor, Function::rounded}},
                                               {"min", {Op::min, Function::of_many}},
                                               {"max", {Op::max, Function::of_many}},
                                               {"sum", {Op::add, Function::of_many}},
                                               {"avg", {Op::add, Function::mean}}};
    return all;
}

/// muParser calls these on constants. The bytecode names a function by the first argument.
double call_with_many(void* function, const double* arguments, int count) {
    if (count == 0) throw mu::ParserError(mu::ecTOO_FEW_PARAMS, -1, "");
    Postfix postfix;
    for (int k = 0; k < count; ++k) postfix.push_back({Op::constant, 0, arguments[k]});
    static_cast<const Function*>(function)->append_to(postfix, count);
    return postfix[0].constant;
}

double call_with_one(void* function, double a) {
    return call_with_many(function, &a, 1);
}

double call_with_two(void* function, double a, double b) {
    return call_with_many(function, std::array{a, b}.data(), 2);
}

/// A table is looked up only once its argument is known to be a constant or not.
double call_later(void* /*function*/, double /*a*/) {
    return 0;
}

void define_names(mu::Parser& parser) {
    parser.ClearConst();
    parser.DefineConst("pi", std::numbers::pi);
    parser.ClearFun();
    for (auto& [name, function] : functions()) {
        if (function.form >= Function::of_many) {
            parser.DefineFunUserData(name, call_with_many, &function);
        } else if (count_operands(function.op) == 1) {
            parser.DefineFunUserData(name, call_with_one, &function);
        } else {
            parser.DefineFunUserData(name, call_with_two, &function);
        }
    }
}

/// muParser would take "x = 1" as an assignment.
bool assigns(std::string text) {
    for (const char* comparison : {"==", "<=", ">=", "!="}) text = replaced(text, comparison, "");
    return text.find('=') != std::string::npos;
}

/// A variable, its power, or its multiple plus a constant. Its place holds its number.
void append_variable(Postfix& postfix, const mu::SToken& token) {
    const Token variable{Op::variable, static_cast<int>(*token.Val.ptr)};
    const auto with = [&](const Token& operand, Op op) {
        postfix.push_back(operand);
        append(postfix, op);
    };
    postfix.push_back(variable);
    if (token.Cmd == mu::cmVARMUL) {
        if (token.Val.data != 1) with({Op::constant, 0, token.Val.data}, Op::multiply);
        if (token.Val.data2 != 0) with({Op::constant, 0, token.Val.data2}, Op::add);
    } else if (token.Cmd != mu::cmVAR) {
        append(postfix, Op::square);
        for (int power = mu::cmVARPOW2; power < token.Cmd; ++power) with(variable, Op::multiply);
    }
}

Postfix translate(const mu::ParserByteCode& bytecode) {
    static const std::map<mu::ECmdCode, Op> operators{
        {mu::cmLE, Op::less_or_equal}, {mu::cmGE, Op::greater_or_equal},
        {mu::cmNEQ, Op::not_equal},    {mu::cmEQ, Op::equal},
        {mu::cmLT, Op::less},          {mu::cmGT, Op::greater},
        {mu::cmADD, Op::add},          {mu::cmSUB, Op::subtract},
        {mu::cmMUL, Op::multiply},     {mu::cmDIV, Op::divide},
        {mu::cmPOW, Op::pow},          {mu::cmLAND, Op::both},
        {mu::cmLOR, Op::either},       {mu::cmENDIF, Op::select}};
    Postfix postfix;
    for (const mu::SToken* token = bytecode.GetBase(); token->Cmd != mu::cmEND; ++token) {
        if (token->Cmd == mu::cmVAL) {
            postfix.push_back({Op::constant, 0, token->Val.data2});
        } else if (token->Cmd >= mu::cmVAR && token->Cmd <= mu::cmVARMUL) {
            append_variable(postfix, *token);
        } else if (token->Cmd != mu::cmFUNC) {
            if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE)
                append(postfix, operators.at(token->Cmd));
        } else if (const auto* function = static_cast<const Function*>(token->Fun.cb._pUserData)) {
            function->append_to(postfix, std::abs(token->Fun.argc));
        } else if (token->Fun.cb.call_fun<1>(1.0) < 0) {  // a sign, which may also be a plus
            append(postfix, Op::negate);
        }
    }
    return postfix;
}

}  // namespace

Postfix parse_formula(const std::string& text, const Resolver& resolve, const Curves& curves) {
    if (assigns(text)) throw InputError("a formula cannot assign. Compare with ==");
    mu::Parser parser;
    std::map<std::string, double> numbers;  // of the variables; the parser holds their addresses
    std::map<std::string, Function> tabulated;
    try {
        define_names(parser);
        for (const auto& [name, curve] : curves) {
            tabulated[name] = {Op::curve, Function::plain, curve};
            parser.DefineFunUserData(name, call_later, &tabulated[name], false);
        }
        parser.SetExpr(replaced(replaced(replaced(text, "**", "^"), "−", "-"), "π", "pi"));
        const mu::varmap_type names = parser.GetUsedVar();
        for (const auto& [name, unbound] : names) {
            const Meaning meaning = resolve(name);
            if (meaning.variable < 0) {
                parser.DefineConst(name, meaning.constant);
            } else {
                parser.DefineVar(name, &(numbers[name] = meaning.variable));
            }
        }
        parser.Eval();
    } catch (const mu::ParserError& error) {
        if (error.GetToken() == "and" || error.GetToken() == "or")
            throw InputError(
                fmt::format("\"{}\" is no formula. Write && for and, and || for or", text));
        throw InputError(
            fmt::format("\"{}\" is neither a number with a unit nor a formula ({}). Formulas are "
                        "in SI and hold "
                        "no units: put values with units in \"constants\"",
                        text, trimmed(decode_text(error.GetMsg(), "the formula"))));
    }
    if (parser.GetNumResults() != 1) {
        throw InputError(
            fmt::format("\"{}\" has a stray comma. Write decimals with a point", text));
    }
    return translate(parser.GetByteCode());
}

bool is_function(const std::string& name) {
    return functions().contains(name);
}

}  // namespace lbm
