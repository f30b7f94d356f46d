package sample

data class Person(val name: String, val age: Int?)

sealed class Shape {
    class Square(val side: Int) : Shape()
    object Point : Shape()
}

enum class Colour { RED, GREEN }

inline fun ratio(a: Int, b: Int): Int {
    return a / b // bug division-by-zero
}

class Sample {
    lateinit var late: String
    val lazily by lazy { "x" }

    fun nulls(text: String?, texts: List<String?>): Int {
        val first = text?.length ?: 0
        val rest = texts.filterNotNull().map { it.length }.sum()
        return first + rest + late.length + lazily.length + text!!.length
    }

    fun whens(shape: Shape, colour: Colour = Colour.RED) = when (shape) {
        is Shape.Square -> shape.side
        Shape.Point -> when (colour) { Colour.RED -> 1; Colour.GREEN -> 2 }
    }

    fun resources() = java.io.StringReader("x").use { it.read() }
    fun casts(value: Any?) = (value as? String)?.length ?: (value as Int)
    suspend fun pause() {}
    suspend fun resumed(text: String): Int { pause(); return text.length }
    fun inlined() = ratio(1, 0)
}
