package sample

case class Person(name: String, age: Int)

trait Matching {
  val text: String = "x"
  lazy val size: Int = text.length

  def kind(value: Any): Int = value match {
    case Person(name, age) if age > 0 => name.length
    case word: String => word.length
    case null => 0
    case _ => 1
  }
}

class Sample extends Matching {
  class Inner { def outer: Int = size }

  def total(items: Array[Int]): Int = {
    var sum = 0
    for (i <- 0 until items.length) sum += items(i) + size
    try sum finally println(sum)
  }

  def same(a: String, b: String): Int = if (a == b) 0 else a.length

  def divided(n: Int): Int = {
    val zero = 0
    n / zero // bug division-by-zero
  }
}
